#include <lbrfd/time/step_control.h>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    /// Steps change by powers of 2^(1/4), so round-off in an estimate almost never alters a run.
    double
    round_down(const double factor)
    {
      return std::exp2(std::floor(4 * std::log2(factor) + 1e-9) / 4);
    }
  } // namespace

  StepControl::StepControl(const OdeSystem  &system,
                           const Scheme     &scheme,
                           const double      tolerance,
                           StepControlState &state)
    : system(system)
    , order(scheme.order())
    , n_steps_between_changes(std::max(scheme.n_steps(), order + 1))
    , error_constant(std::abs(scheme.error_constant()))
    , state(state)
  {
    // A local error e gives a global error of e^(p/(p+1)); this makes it follow the tolerance.
    // The difference of order p + 1 amplifies round-off by 2^p, which bounds what can be asked.
    local_tolerance = std::max(std::pow(tolerance, (order + 1.) / order), std::ldexp(2e-15, order));
  }

  double
  StepControl::first_step(const double duration) const
  {
    return 0.01 * duration * std::pow(local_tolerance, 1. / (order + 1));
  }

  double
  StepControl::allowed_error() const
  {
    return local_tolerance * state.scale;
  }

  double
  StepControl::estimate(const History &history, const std::size_t n_steps)
  {
    // Rejected steps count too: after a solution that was zero, nothing else gives a scale.
    double largest = 0;
    for (std::size_t age = 0; age < n_steps; ++age)
      {
        state.scale = std::max(state.scale, system.norm(history.before(age)));
        largest     = std::max(largest, system.norm(history.difference(order + 1, age)));
      }
    return largest > 0 ? error_constant * largest / allowed_error() : 0;
  }

  void
  StepControl::accept(const double error)
  {
    state.n_forced_steps = error > 1 ? state.n_forced_steps + 1 : 0;
    state.latest_errors.push_back(error);
    if (state.latest_errors.size() > n_steps_between_changes)
      state.latest_errors.erase(state.latest_errors.begin());
  }

  double
  StepControl::ideal_factor(const double error) const
  {
    return std::pow(0.5 / std::max(error, 1e-30), 1. / (order + 1));
  }

  double
  StepControl::reduction(const double error, const unsigned int n_failures)
  {
    state.latest_errors.clear();
    // Repeated failures mean rough data, whose error falls more slowly than the order says.
    const double at_most = n_failures == 1 ? 0.71 :
                           n_failures == 2 ? 0.25 :
                                             std::pow(0.25, std::min(n_failures - 1, 4U));
    return round_down(std::isfinite(error) ?
                        std::clamp(ideal_factor(error), at_most / 16, at_most) :
                        std::min(at_most, 0.25));
  }

  double
  StepControl::growth(const double limit)
  {
    if (state.latest_errors.size() < n_steps_between_changes)
      return 1;
    const double error =
      *std::max_element(state.latest_errors.end() - 2, state.latest_errors.end());
    const double factor = round_down(std::min(ideal_factor(error), limit));
    if (factor < (system.is_linear ? 1.6 : 1.4))
      return 1;
    state.latest_errors.clear();
    return factor;
  }
} // namespace lbrfd
