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
  };

  /// Throws InputError for a bad mesh, or one too large for the memory.
  Domain
  make_domain(const Case &input, const Ranks &ranks);
} // namespace lbrfd
