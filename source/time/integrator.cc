#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/time/stepper.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A time that misses the end by these shares of the step or of the end is round-off.
    constexpr double end_slack_over_step = 1e-8;
    constexpr double end_slack_over_end  = 1e-14;
  } // namespace

  Integrator::Integrator(OdeSystem           system,
                         const TimeSettings &settings,
                         const BlockVector  &initial_value)
    : Integrator(std::move(system), settings, IntegratorState::at_start(initial_value))
  {
  }

  Integrator::Integrator(OdeSystem system, const TimeSettings &settings, IntegratorState &&state)
    : Integrator(std::move(system), settings, std::move(state), {}, {})
  {
  }

  Integrator::Integrator(OdeSystem           system,
                         const TimeSettings &settings,
                         IntegratorState   &&state,
                         Safeguards          safeguards,
                         FieldStructure      fields)
    : stepper(std::make_unique<Stepper>(
        std::move(system), settings, std::move(state), std::move(safeguards), std::move(fields)))
    , stability(lbrfd::g_stability(settings.scheme))
  {
  }

  Integrator::Integrator(Integrator &&) noexcept = default;

  Integrator &
  Integrator::operator=(Integrator &&) noexcept = default;

  Integrator::~Integrator() = default;

  void
  Integrator::advance()
  {
    Assert(!stepper->early_end, dealii::ExcMessage("The integration has ended."));
    IntegratorState &state = stepper->state;
    try
      {
        if (state.n_ahead == 0)
          state.n_ahead = stepper->take_steps();
      }
    catch (const RunError &error)
      {
        std::ostringstream message;
        message.precision(9);
        message << "step " << state.step_number + 1 << ", after t = " << time() << ": "
                << error.what();
        throw RunError(message.str());
      }
    --state.n_ahead;
    ++state.step_number;
  }

  void
  Integrator::advance_like(const Integrator &leader)
  {
    IntegratorState &state = stepper->state;
    Assert(state.step_number + 1 == leader.step_number(),
           dealii::ExcMessage("It must be one step behind."));
    if (state.n_ahead == 0)
      state.n_ahead = stepper->repeat_steps(leader.state());
    advance();
  }

  const Scheme &
  Integrator::scheme() const
  {
    return stepper->scheme();
  }

  void
  Integrator::end_at(const double t)
  {
    Assert(t <= time(), dealii::ExcMessage("The end must not lie ahead."));
    BlockVector last = t == time() ? solution() : solution_at(t);
    stepper->early_end.emplace(t, std::move(last));
  }

  bool
  Integrator::finished() const
  {
    return stepper->early_end || time() >= stepper->settings.end;
  }

  unsigned long
  Integrator::step_number() const
  {
    return state().step_number;
  }

  double
  Integrator::time() const
  {
    if (stepper->early_end)
      return stepper->early_end->first;
    const double t = state().history.time(-double(state().n_ahead)), end = stepper->settings.end;
    return std::abs(t - end) <=
               std::max(end_slack_over_step * step_size(), end_slack_over_end * end) ?
             end :
             t;
  }

  double
  Integrator::step_size() const
  {
    return state().history.step_size;
  }

  const BlockVector &
  Integrator::solution() const
  {
    return stepper->early_end ? stepper->early_end->second :
                                state().history.before(state().n_ahead);
  }

  BlockVector
  Integrator::solution_at(const double t) const
  {
    const History &history = state().history;
    return history.interpolate((t - history.time()) / history.step_size, scheme().order() + 1);
  }

  double
  Integrator::stability_angle() const
  {
    return lbrfd::stability_angle(stepper->settings.scheme);
  }

  const std::optional<GStability> &
  Integrator::g_stability() const
  {
    return stability;
  }

  std::optional<double>
  Integrator::g_norm_squared() const
  {
    const History    &history = state().history;
    const std::size_t n       = stepper->settings.scheme.n_steps();
    if (!stability || stepper->settings.varies_order || stepper->early_end ||
        history.values.size() < n + state().n_ahead || step_number() < n)
      return {};

    const auto value = [&](const std::size_t i) -> const BlockVector & {
      return history.before(state().n_ahead + n - 1 - i);
    };
    double      sum      = 0;
    BlockVector weighted = alike(value(0));
    for (std::size_t i = 0; i < n; ++i)
      {
        stepper->system.apply_mass(weighted, value(i));
        for (std::size_t j = 0; j <= i; ++j)
          sum += (i == j ? 1 : 2) * stability->G[i][j] * dot(weighted, value(j));
      }
    return sum;
  }

  const IntegratorState &
  Integrator::state() const
  {
    return stepper->state;
  }
} // namespace lbrfd
