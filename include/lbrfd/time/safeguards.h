#pragma once

#include <lbrfd/algebra/state.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * What the equations know of themselves, and an integrator cannot tell from the residual at its
   * steps. Any member may be empty. All ranks call them together, and get the same answer.
   */
  struct Safeguards
  {
    /// Why the solution cannot go straight from one value to the next, such as a pole between them.
    std::function<std::optional<std::string>(const State &from, const State &to)> objection;

    /// What stops a solution that has come from `before` to `last`, and can go no further.
    std::function<std::optional<std::string>(const State &before, const State &last)> obstacle;

    /// About the greatest rate at which a perturbation can grow. It may be far too large.
    std::function<double(const State &)> growth_bound;

    /// The largest factor by which shift M - dR/dy has shrunk anywhere since it was set up.
    std::function<double(double shift, const State &set_up, const State &now)> softening;

    /**
 * Makes the coefficients that nearly vanish in places read this value and not the iterate, until it is called with null.
 * False if there are none. They keep an iteration from converging in all but very short steps.
 */
    std::function<bool(const State *value)> lag_coefficients;

    /// What the data do within the step that follows, and a formula of this order would not see.
    std::function<std::optional<std::string>(
      const State &start, double step_size, unsigned int order)>
      unseen_pulse;

    /// The ascending times just before the data jump or have a kink. The scheme starts afresh at each.
    std::vector<double> breaks;

    /// Tells the user why the result may be wrong. One warning on each topic is enough.
    std::function<void(const std::string &topic, const std::string &message)> warn;
  };

  /// Lets the coefficients lag for as long as it lives.
  class Lag
  {
  public:
    Lag(const Safeguards &safeguards, const State &value, const bool is_allowed)
      : is_in_force(is_allowed && safeguards.lag_coefficients &&
                    safeguards.lag_coefficients(&value))
      , safeguards(safeguards)
    {
    }

    Lag(const Lag &) = delete;

    ~Lag()
    {
      if (is_in_force)
        safeguards.lag_coefficients(nullptr);
    }

    const bool is_in_force;

  private:
    const Safeguards &safeguards;
  };
} // namespace lbrfd
