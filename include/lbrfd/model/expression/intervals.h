#pragma once

#include <lbrfd/model/bounds.h>
#include <lbrfd/model/expression/computation.h>

namespace lbrfd::symbolic
{
  struct EnclosedStep : Enclosure
  {
    /// The directions that it depends on, and a higher bit for any other variable.
    unsigned int directions = 0;
  };

  /// Runs a computation on intervals. Rounding is not directed, as the bounds only steer a search.
  void
  enclose_steps(std::vector<EnclosedStep> &found,
                const Computation         &computation,
                const Box                 &box,
                unsigned int               directions);
} // namespace lbrfd::symbolic
