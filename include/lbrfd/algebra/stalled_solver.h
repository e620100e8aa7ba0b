#pragma once

#include <lbrfd/exceptions.h>

namespace lbrfd
{
  /// Round-off has stopped a linear solve short of its goal. A larger shift lessens that.
  class StalledSolver : public RunError
  {
  public:
    using RunError::RunError;
  };
} // namespace lbrfd
