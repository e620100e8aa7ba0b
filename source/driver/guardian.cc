#include <lbrfd/driver/guardian.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  Guardian::Guardian(const Problem &problem, const TimeSettings &time, Warn warn)
    : problem(problem)
    , warn(std::move(warn))
    , admissibility(*problem.equations.setting)
    , ellipticity(*problem.equations.setting)
    , balance(problem.equations, {0, problem.initial_value})
    , rates(*problem.equations.setting)
    , growth_bound(problem.equations)
    , pulses(*problem.equations.setting, time.end, time.tolerance > 0)
  {
  }

  Safeguards
  Guardian::safeguards() const
  {
    Safeguards result;
    result.warn      = warn;
    result.objection = [this](const State &from, const State &to) {
      return admissibility.objection(from, to);
    };
    result.obstacle = [this](const State &before, const State &last) {
      const std::optional<std::string> loss = ellipticity.loss(last);
      return loss ? loss : admissibility.obstacle(before, last);
    };
    result.unseen_pulse =
      [this](const State &start, const double step_size, const unsigned int order) {
        return pulses.unseen(start, step_size, order);
      };
    if (problem.equations.traits.is_symmetric_linear)
      return result;

    result.growth_bound = [this](const State &now) { return growth_bound(now); };
    result.softening    = [this](const double shift, const State &set_up, const State &now) {
      return problem.solver.can_go_stale() ?
                  rates.softening(shift, problem.equations.traits, set_up, now) :
                  1;
    };
    return result;
  }

  void
  Guardian::observe(const Progress &progress)
  {
    const State now{progress.integrator.time(), progress.integrator.solution()};
    for (const auto &[topic, message] : admissibility.doubts(now))
      warn(topic, message);
    if (const std::optional<std::string> loss = ellipticity.loss(now))
      warn("ellipticity", *loss + '.');
    if (const auto verdict = balance(now); verdict && verdict->is_fatal)
      throw RunError(verdict->text);
    else if (verdict)
      warn("balance", verdict->text);
  }
} // namespace lbrfd
