#include <lbrfd/driver/guardian.h>

namespace lbrfd
{
  namespace
  {
    State
    state_of(const Moment &moment)
    {
      return {moment.t, moment.y.block(0)};
    }
  } // namespace

  Guardian::Guardian(const Problem &problem, Warn warn)
    : problem(problem)
    , warn(std::move(warn))
    , admissibility(*problem.forms)
    , rates(*problem.spatial_operator)
    , pulses(*problem.forms, problem.input.time.end, problem.input.time.tolerance > 0)
  {
  }

  Safeguards
  Guardian::safeguards() const
  {
    Safeguards result;
    result.warn      = warn;
    result.objection = [this](const Moment &from, const Moment &to) {
      return admissibility.objection(state_of(from), state_of(to));
    };
    result.obstacle = [this](const Moment &before, const Moment &last) {
      return admissibility.obstacle(state_of(before), state_of(last));
    };
    result.unseen_pulse =
      [this](const Moment &start, const double step_size, const unsigned int order) {
        return pulses.unseen(state_of(start), step_size, order);
      };
    if (problem.spatial_operator->is_symmetric_linear())
      return result;

    result.growth_bound = [this](const Moment &now) { return rates.growth_bound(state_of(now)); };
    result.softening    = [this](const double shift, const Moment &set_up, const Moment &now) {
      return problem.solver->can_go_stale() ?
                  rates.softening(shift, state_of(set_up), state_of(now)) :
                  1;
    };
    return result;
  }

  void
  Guardian::inspect(const double t, const Vector &u) const
  {
    for (const auto &[topic, message] : admissibility.doubts({t, u}))
      warn(topic, message);
  }
} // namespace lbrfd
