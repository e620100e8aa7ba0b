#pragma once

#include <lbrfd/driver/case.h>

namespace lbrfd
{
  /// The size of a discrete problem, known before its mesh is built.
  struct ProblemSize
  {
    double n_cells = 0;
    bool   simplex = false;
    bool   affine  = true;
  };

  /// Which solver a run takes, and the memory it will need on all ranks together.
  struct Plan
  {
    bool   iterative = false;
    double bytes     = 0;
  };

  /// Throws InputError if the run would not fit in memory.
  Plan
  make_plan(const Case &input, const ProblemSize &size, const Ranks &ranks);

  /// "1.5 GB"
  std::string
  describe_bytes(double bytes);

} // namespace lbrfd
