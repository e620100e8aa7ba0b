#include <lbrfd/exceptions.h>
#include <lbrfd/time/formulas.h>
#include <lbrfd/time/integrator.h>
#include <lbrfd/time/step_control.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    TimeSettings
    checked(TimeSettings settings, const OdeSystem &system)
    {
      settings.scheme.require_zero_stable();
      if (!(settings.end > 0) || !(settings.tolerance >= 0) || !(settings.maximum_step >= 0))
        throw InputError(
          "the end time must be positive, and neither the tolerance nor the maximum step negative");
      if (!system.residual || !system.setup_jacobian || !system.solve_with_jacobian)
        throw InputError("an OdeSystem needs residual, setup_jacobian and solve_with_jacobian");
      if (settings.startup == Startup::exact && !system.exact_solution)
        throw InputError("the exact startup needs an exact solution");

      settings.n_steps = std::max<unsigned long>(settings.n_steps, settings.scheme.n_steps());
      if (settings.maximum_step == 0)
        settings.maximum_step = settings.end / 50;
      return settings;
    }

    IntegratorState
    state_at_start(const BlockVector &initial_value)
    {
      IntegratorState state;
      state.history.values.push_back(initial_value);
      return state;
    }
  } // namespace

  /// Extends the history by one or more values.
  class Integrator::Stepper
  {
  public:
    Stepper(OdeSystem ode, const TimeSettings &time_settings, IntegratorState start)
      : system(std::move(ode))
      , settings(checked(time_settings, system))
      , state(std::move(start))
      , formulas(system, settings.scheme, state.jacobian)
      , control(system, settings.scheme, settings.tolerance, state.control)
    {
      if (history.step_size > 0)
        return;
      history.step_size   = is_adaptive() ?
                              std::min(control.first_step(settings.end), settings.maximum_step) :
                              settings.end / settings.n_steps;
      state.control.scale = system.norm(history.before(0));
    }

    bool
    is_adaptive() const
    {
      return settings.tolerance > 0;
    }

    /// These return the number of new values.
    std::size_t
    take_equal_steps()
    {
      const bool            starting = state.step_number == 0;
      std::optional<Stages> values   = starting ? start(0) : formulas.march(history, 0);
      if (!values && !system.is_linear)
        {
          values = formulas.radau(history, starting ? n : 1, 0, 20);
          state.n_subdivided_steps += starting ? n : 1;
        }
      if (!values)
        throw RunError(formulas.failure() +
                       (system.is_linear ?
                          "" :
                          ", even in much shorter steps; the solution probably blows up here"));
      return append(*values, std::max(n, order + 1) + 1);
    }

    std::size_t
    take_adaptive_steps()
    {
      adapt_step();
      for (unsigned int n_failures = 1;; ++n_failures)
        {
          fit_step_to_end();
          const std::size_t old_size = history.values.size();
          const double      error    = try_step();
          const std::size_t n_new    = history.values.size() - old_size;

          // Data that jump in time defeat every estimate. The shortest step passes over them.
          const bool is_shortest = history.step_size <= 1.5 * shortest_step();
          if (error <= 1 || (is_shortest && std::isfinite(error) &&
                             state.control.n_forced_steps < 50 && !turns_around(n_new)))
            {
              control.accept(error);
              while (history.values.size() > std::max(2 * n_needed, n_new + 1))
                history.values.pop_front();
              return n_new;
            }

          drop_newest(n_new);
          ++state.n_rejected_steps;
          if (is_shortest)
            give_up(error);

          // A history that keeps failing has a kink in it: start afresh from its newest value.
          const double shorter =
            std::max(control.reduction(error, n_failures) * history.step_size, shortest_step());
          history.resample(shorter, old_size == 1 || n_failures >= 3 ? 1 : n_needed, order + 1);
        }
    }

    const OdeSystem    system;
    const TimeSettings settings;
    IntegratorState    state;

  private:
    std::optional<Stages>
    start(const double tolerance)
    {
      if (settings.startup == Startup::exact && state.step_number == 0)
        return formulas.exact(history);
      if (settings.startup == Startup::coupled)
        return formulas.coupled(history, tolerance);
      return formulas.radau(history, n, tolerance, 0);
    }

    std::size_t
    append(const Stages &values, const std::size_t capacity = -1)
    {
      for (const BlockVector &value : values)
        history.push(value, capacity);
      return values.size();
    }

    /// Past a pole, nonlinear equations may still have a solution, of the opposite sign.
    bool
    turns_around(const std::size_t n_new) const
    {
      const BlockVector &before = history.before(n_new), &after = history.before(0);
      BlockVector        weighted = before;
      system.apply_mass(weighted, before);
      return !system.is_linear &&
             weighted * after < -0.5 * system.norm(before) * system.norm(after);
    }

    void
    drop_newest(const std::size_t n_values)
    {
      history.values.resize(history.values.size() - n_values);
      history.n_steps -= n_values;
    }

    /// Appends the next value, after a startup if need be, and returns the error estimate.
    double
    try_step()
    {
      // The estimate magnifies what an iteration leaves. So that must fall with it, or the step
      // never grows.
      const std::vector<double> &errors = state.control.latest_errors;
      const double latest_error = errors.empty() ? 0.4 : std::clamp(errors.back(), 0.02, 1.);
      const double tolerance =
        (system.is_linear ? 1e-3 : 0.04 * latest_error) * control.allowed_error();
      const bool            starting = history.values.size() == 1;
      std::optional<Stages> values;
      if (starting && (values = start(0.1 * tolerance)))
        append(*values);
      try
        {
          if ((starting && !values) || !(values = formulas.march(history, tolerance)))
            return std::numeric_limits<double>::infinity();
        }
      catch (...)
        {
          // The startup has not been accepted.
          drop_newest(starting ? n : 0);
          throw;
        }
      append(*values);
      return control.estimate(history, starting ? n + 1 - order : 1);
    }

    void
    adapt_step()
    {
      // The history must span the resampled one. A resumed run may bring a lower maximum.
      const double factor = control.growth((history.values.size() - 1.) / (n_needed - 1));
      const double longer = std::min(factor * history.step_size, settings.maximum_step);
      if (longer > 1.1 * history.step_size || history.step_size > settings.maximum_step)
        history.resample(longer, std::min(n_needed, history.values.size()), order + 1);
    }

    /// The data may not exist beyond the end, so the last step lands on it.
    void
    fit_step_to_end()
    {
      const bool   starting = history.values.size() == 1;
      const double fitting  = (settings.end - history.time()) / (starting ? n + 1 : 1);
      if (fitting < (1 - 1e-9) * history.step_size)
        history.resample(fitting, starting ? 1 : n_needed, order + 1);
    }

    double
    shortest_step() const
    {
      return std::max(1e-13 * history.time(), 1e-30 * settings.end);
    }

    [[noreturn]] void
    give_up(const double error) const
    {
      std::ostringstream message;
      message << "the step has shrunk to " << history.step_size << ", and still "
              << (std::isfinite(error) ? "the error is too large" : formulas.failure())
              << ". The solution, whose norm is " << system.norm(history.before(0))
              << ", probably blows up here";
      throw RunError(message.str());
    }

    History           &history = state.history;
    const unsigned int n       = settings.scheme.n_steps();
    const unsigned int order   = settings.scheme.order();

    /// The values that the formula and the error estimate need.
    const std::size_t n_needed = std::max(n, order + 1);

    Formulas    formulas;
    StepControl control;
  };

  Integrator::Integrator(OdeSystem           system,
                         const TimeSettings &settings,
                         const BlockVector  &initial_value)
    : Integrator(std::move(system), settings, state_at_start(initial_value))
  {
  }

  Integrator::Integrator(OdeSystem system, const TimeSettings &settings, IntegratorState &&state)
    : stepper(std::make_unique<Stepper>(std::move(system), settings, std::move(state)))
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
    IntegratorState &state = stepper->state;
    try
      {
        if (state.n_ahead == 0)
          state.n_ahead =
            stepper->is_adaptive() ? stepper->take_adaptive_steps() : stepper->take_equal_steps();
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

  bool
  Integrator::finished() const
  {
    return time() >= stepper->settings.end;
  }

  unsigned long
  Integrator::step_number() const
  {
    return state().step_number;
  }

  double
  Integrator::time() const
  {
    const double t = state().history.time(-double(state().n_ahead)), end = stepper->settings.end;
    return std::abs(t - end) <= std::max(1e-8 * step_size(), 1e-14 * end) ? end : t;
  }

  double
  Integrator::step_size() const
  {
    return state().history.step_size;
  }

  const BlockVector &
  Integrator::solution() const
  {
    return state().history.before(state().n_ahead);
  }

  BlockVector
  Integrator::solution_at(const double t) const
  {
    const History &history = state().history;
    return history.interpolate((t - history.time()) / history.step_size,
                               stepper->settings.scheme.order() + 1);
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
    if (!stability || history.values.size() < n + state().n_ahead || step_number() < n)
      return {};

    const auto value = [&](const std::size_t i) -> const BlockVector & {
      return history.before(state().n_ahead + n - 1 - i);
    };
    double      sum      = 0;
    BlockVector weighted = value(0);
    for (std::size_t i = 0; i < n; ++i)
      {
        stepper->system.apply_mass(weighted, value(i));
        for (std::size_t j = 0; j <= i; ++j)
          sum += (i == j ? 1 : 2) * stability->G[i][j] * (weighted * value(j));
      }
    return sum;
  }

  const IntegratorState &
  Integrator::state() const
  {
    return stepper->state;
  }
} // namespace lbrfd
