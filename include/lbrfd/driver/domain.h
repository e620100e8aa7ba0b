#pragma once

#include <lbrfd/driver/case.h>
#include <lbrfd/driver/system_limits.h>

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
  };

  /// Throws InputError for a bad mesh, or one too large for the memory.
  Domain
  make_domain(const Case &input, const Ranks &ranks);

  /// The space on the given mesh of a domain with these cells refined. It takes little memory.
  std::shared_ptr<const FunctionSpace>
  refined_space(const Case &input, const Domain &domain, const RefinedCells &refined);

  /// The domain with such a space in the place of its own.
  Domain
  with_space(Domain domain, const std::shared_ptr<const FunctionSpace> &space);
} // namespace lbrfd
