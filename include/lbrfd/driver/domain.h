#pragma once

#include <lbrfd/driver/case.h>

namespace lbrfd
{
  /// A case's mesh with its function space, and the solver that suits their size.
  struct Domain
  {
    ProblemSize                           size;
    SolverChoice                          plan;
    std::shared_ptr<const Discretization> discretization;
    std::vector<std::string>              warnings;
  };

  /// Throws InputError for a bad mesh, or one too large for the memory.
  Domain
  make_domain(const Case &input, const Ranks &ranks);
} // namespace lbrfd
