#pragma once

#include <lbrfd/algebra/vectors.h>

#include <functional>
#include <optional>
#include <string>

namespace lbrfd
{
  /// A value of the solution, and its time.
  struct Moment
  {
    double             t;
    const BlockVector &y;
  };

  /**
   * What the equations know of themselves, and an integrator cannot tell from the residual at its
   * steps. Any member may be empty. All ranks call them together, and get the same answer.
   */
  struct Safeguards
  {
    /// Why the solution cannot go straight from one value to the next, such as a pole between them.
    std::function<std::optional<std::string>(const Moment &from, const Moment &to)> objection;

    /// What stops a solution that has come from `before` to `last`, and can go no further.
    std::function<std::optional<std::string>(const Moment &before, const Moment &last)> obstacle;

    /// About the greatest rate at which a perturbation can grow. It may be far too large.
    std::function<double(const Moment &)> growth_bound;

    /// The largest factor by which shift M - dR/dy has shrunk anywhere since it was set up.
    std::function<double(double shift, const Moment &set_up, const Moment &now)> softening;

    /// What the data do within the step that follows, and a formula of this order would not see.
    std::function<std::optional<std::string>(
      const Moment &start, double step_size, unsigned int order)>
      unseen_pulse;

    /// Tells the user why the result may be wrong. One warning on each topic is enough.
    std::function<void(const std::string &topic, const std::string &message)> warn;
  };
} // namespace lbrfd
