#pragma once

#include <lbrfd/driver/machine/system_limits.h>
#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// A case's mesh with its function space, and the memory that was free before it was built.
  struct Domain
  {
    ProblemSize                           size;
    Limit                                 memory;
    std::shared_ptr<const Discretization> discretization;
    std::vector<std::string>              warnings;

    /// Null for a user's own triangulation.
    std::shared_ptr<const CoarseMesh> coarse;
    bool                              is_adapted = false;

    /// The cells that stay refined for the sake of the data, and the share of those that is still missed.
    RefinedCells fitted     = {};
    double       data_error = 0;

    /// Until this time, the mesh adapts only to this level.
    struct EarlyLimit
    {
      double       until = 0;
      unsigned int level = 0;
    } early_limit = {};
  };

  /// Throws InputError for a bad mesh, or one too large for the memory.
  Domain
  make_domain(const RunInput &input, const Ranks &ranks);

  /// The space on the given mesh of a domain with these cells refined. It takes little memory.
  std::shared_ptr<const FunctionSpace>
  refined_space(const RunInput &input, const Domain &domain, const RefinedCells &refined);

  /// The same cells with the degree and the integrals of another case.
  Domain
  with_degree(const RunInput &input, const Domain &domain);

  /// The cells of all ranks that have been refined to make a space.
  RefinedCells
  refined_cells_of(const FunctionSpace &space);

  /// The domain with such a space in the place of its own.
  Domain
  with_space(Domain domain, const std::shared_ptr<const FunctionSpace> &space);
} // namespace lbrfd
