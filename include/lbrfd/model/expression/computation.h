#pragma once

#include <lbrfd/model/expression/lookup.h>
#include <lbrfd/model/expression/operation.h>

#include <array>
#include <vector>

namespace lbrfd::symbolic
{
  /// One step of a computation. Its operands are the indices of earlier steps.
  struct Step
  {
    Operation                   operation = Operation::constant;
    std::array<unsigned int, 4> operands  = {};
    double                      constant  = 0;
    Variable                    variable  = Variable::x;
    Lookup                      lookup    = {};
  };

  struct Computation
  {
    std::vector<Step> steps;

    /// The indices of the steps whose values are wanted.
    std::vector<unsigned int> results;

    /// Whether a step has only a limit or a bound where the slopes vanish, as their angle has. They are then nudged off 0.
    bool reads_direction = false;
  };

  /**
   * The same results, to the last bit unless the slopes are nudged, in fewer steps and in an order that keeps few values alive.
   * Storing a value costs more than computing it, so one that is used once is computed by its user.
   */
  Computation
  optimized(const Computation &computation);
} // namespace lbrfd::symbolic
