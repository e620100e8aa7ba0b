#include <lbrfd/algebra/stalled_solver.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/time/stepper.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {

    /// An equal step that fails is halved so often, to a millionth, before the run gives up.
    constexpr unsigned int max_halvings = 20;

    /// The shortest step, over the time and over the end. The first keeps three digits of the step
    /// in their sum; the second only keeps the step positive at t = 0.
    constexpr double shortest_over_time = 1e-13;
    constexpr double shortest_over_end  = 1e-30;

    /// A step within this factor of the shortest is not worth another try.
    constexpr double nearly_shortest = 1.5;

    /// Data that jump in time defeat every estimate, and so many of the shortest steps pass over
    /// them. A solution that needs more is singular.
    constexpr unsigned int max_forced_steps = 50;

    /// A history that fails so often in a row has a kink in it, and starts afresh.
    constexpr unsigned int failures_before_restart = 3;

    /// The first step shrinks so often at most on the word of a sketch, and only while that leaves
    /// less than this share of the error. A solution that starts from zero looks alike at any step.
    constexpr unsigned int max_sketches      = 6;
    constexpr double       least_sketch_gain = 0.8;

    /// The startup's values enter several estimates, so it is solved this much more closely.
    constexpr double startup_share = 0.1;

    /// A step that a limit keeps from growing by this factor is not worth a factorisation.
    constexpr double least_limited_growth = 1.1;

    /// A last step this close to the others stays as it is.
    constexpr double end_slack = 1e-9;

    /// Two values whose angle has a cosine below this are of opposite sign.
    constexpr double opposite_cosine = -0.5;

    /// A varying order starts here, where the startup is cheap.
    constexpr unsigned int first_order = 3;

    /// A solution that starts from zero is foreseen at these shares of the run, which are no round numbers. Its errors
    /// are relative to at least the second share of that.
    constexpr std::array<double, 4> shares_to_foresee = {0.1373, 0.4129, 0.6871, 0.9613};
    constexpr double                share_of_foreseen = 0.1;

    /// A time within this share of a break has reached it.
    constexpr double break_slack = 1e-13;

    TimeSettings
    checked(TimeSettings settings, const ScaledSystem &system)
    {
      settings.scheme.require_zero_stable();
      if (!(settings.end > 0) || !(settings.tolerance >= 0) || !(settings.maximum_step >= 0))
        throw InputError(
          "the end time must be positive, and neither the tolerance nor the maximum step negative");
      if (!system.residual || !system.setup_jacobian || !system.solve_with_jacobian)
        throw InputError("an OdeSystem needs residual, setup_jacobian and solve_with_jacobian");
      if (settings.varies_order &&
          (settings.tolerance == 0 || settings.scheme.order() < first_order))
        throw InputError("a varying order needs adaptive steps, and a scheme of order 3 or more");
      if (settings.startup == Startup::exact && !system.exact_solution)
        throw InputError("the exact startup needs an exact solution");

      settings.n_steps      = std::max<unsigned long>(settings.n_steps, settings.scheme.n_steps());
      settings.maximum_step = settings.longest_step();
      return settings;
    }
  } // namespace

  Integrator::Stepper::Stepper(OdeSystem           ode,
                               const TimeSettings &time_settings,
                               IntegratorState     start,
                               Safeguards          watch,
                               FieldStructure      fields)
    : state(std::move(start))
    , system(std::move(ode), std::move(fields), state.sizes)
    , settings(checked(time_settings, system))
    , safeguards(std::move(watch))
    , formulas(system, safeguards, settings.scheme, state.jacobian)
    , control(system, settings, state.control)
    , growth(system, safeguards, state.growth)
  {
    Assert(!history.values.empty(), dealii::ExcMessage("The state has no value to start from."));
    if (settings.varies_order)
      use_order(state.control.order > 0 ? state.control.order : first_order);
    if (history.step_size > 0)
      return;
    history.step_size = settings.tolerance > 0 ?
                          std::min(control.first_step(settings.end), settings.maximum_step) :
                          settings.end / settings.n_steps;
    system.keep_sizes(system.field_norms({&history.before(0)}));
    system.weigh_for(state.sizes.largest);
    state.control.scale = system.norm(history.before(0));
    if (state.control.scale == 0 && settings.follows_data && !system.has_several_fields())
      state.control.scale = foreseen_scale();
  }

  double
  Integrator::Stepper::foreseen_scale() const
  {
    // What one long step of Euler's would do with the data of a few times. The largest may be of a short pulse.
    std::vector<double> norms;
    BlockVector         residual = history.before(0), change = residual;
    const auto          foresee = [&](const double step) {
      norms.clear();
      system.setup_jacobian(1 / step, 0, history.before(0), false);
      for (const double share : shares_to_foresee)
        {
          system.residual(residual, share * settings.end, history.before(0));
          system.solve_with_jacobian(change, residual, 0);
          norms.push_back(system.norm(change));
        }
    };
    try
      {
        foresee(settings.maximum_step);

        // A linear system with steady data goes on as it begins.
        if (system.is_linear &&
            std::adjacent_find(norms.begin(), norms.end(), std::not_equal_to()) == norms.end())
          foresee(settings.end);
      }
    catch (const RunError &)
      {
        // The run will meet this at its time.
        return 0;
      }
    if (!std::all_of(
          norms.begin(), norms.end(), [](const double norm) { return std::isfinite(norm); }))
      return 0;
    std::sort(norms.begin(), norms.end());
    return share_of_foreseen * norms.rbegin()[1];
  }

  std::size_t
  Integrator::Stepper::take_steps()
  {
    system.weigh_for(state.sizes.largest);
    return settings.tolerance > 0 ? take_adaptive_steps() : take_equal_steps();
  }

  std::size_t
  Integrator::Stepper::take_equal_steps()
  {
    // A startup that has failed goes on in single Radau steps.
    const bool starting = history.n_steps == 0;
    warn_of_long_steps(starting ? n : 1);
    std::optional<Stages> values;
    if (starting || history.n_steps >= n)
      values = starting ? start(0) : formulas.march(history, 0);

    const bool may_subdivide =
      !system.is_linear || formulas.met_objection() || (!starting && history.n_steps < n);
    if (!values && may_subdivide && (values = formulas.radau(history, 1, 0, max_halvings)))
      ++state.n_subdivided_steps;
    if (!values)
      throw RunError(formulas.cause(history).value_or(
        formulas.failure() +
        (may_subdivide ? ", even in much shorter steps; the solution probably blows up here" :
                         "")));
    system.keep_sizes(system.field_norms({&values->back()}));
    return append(*values, n_needed + 1);
  }

  void
  Integrator::Stepper::warn_of_long_steps(const unsigned int n_steps)
  {
    if (!safeguards.warn)
      return;
    const double tau = history.step_size;
    if (const auto pulse = unseen_pulse(tau, n_steps))
      safeguards.warn("pulse",
                      *pulse + ", which the steps are too long to follow. Set Time/Tolerance, or "
                               "take more steps.");

    // One such mode is enough to doubt the run, so the searches end with it.
    if (tau * growth.rate() > 1)
      return;
    if (const double rate = growth_rate(tau, state.step_number + 1 == settings.n_steps);
        tau * rate > 1)
      {
        std::ostringstream message;
        message.precision(3);
        message << "the steps are too long for the growth of the solution. At t = "
                << history.time() << " a mode grows at the rate " << rate << ", and steps of "
                << tau << " distort or even damp it. Set Time/Tolerance, or take steps below "
                << 1 / rate << '.';
        safeguards.warn("growth", message.str());
      }
  }

  std::size_t
  Integrator::Stepper::take_adaptive_steps()
  {
    const std::vector<double> &breaks = safeguards.breaks;
    if (const auto next = std::lower_bound(breaks.begin(), breaks.end(), next_break());
        next != breaks.begin() && history.time() <= (1 + break_slack) * next[-1])
      {
        history.resample(history.step_size, 1, 0);
        state.control.latest_errors.clear();
        if (settings.varies_order)
          use_order(first_order);
      }
    // The search for growing modes is the cheaper the shorter the step is.
    if (history.values.size() == 1 && !system.is_linear)
      {
        fit_step_to_end();
        fit_step_to_data();
        fit_step_to_start();
      }
    adapt_step();
    for (unsigned int n_failures = 1;; ++n_failures)
      {
        fit_step_to_end();
        fit_step_to_data();
        const std::size_t old_size = history.values.size();
        const double      error    = try_step();
        const std::size_t n_new    = history.values.size() - old_size;

        const bool is_shortest = history.step_size <= nearly_shortest * shortest_step();
        if (error <= 1 || (is_shortest && std::isfinite(error) &&
                           state.control.n_forced_steps < max_forced_steps && !turns_around(n_new)))
          return accept(error, n_new);

        drop_newest(n_new);
        ++state.n_rejected_steps;
        if (is_shortest)
          give_up(error);

        const double shorter =
          std::max(control.reduction(error, n_failures) * history.step_size, shortest_step());
        if (old_size > 1 && n_failures == 1)
          formulas.remember_last_step(history);
        history.resample(shorter,
                         old_size == 1 || n_failures >= failures_before_restart ? 1 : n_needed,
                         order + 1);
        // Repeated failures mean a rough solution.
        if (settings.varies_order && n_failures > 1 && order > first_order)
          use_order(order - 1);
      }
  }

  std::size_t
  Integrator::Stepper::accept(const double error, const std::size_t n_new)
  {
    control.accept(error);
    // The next order must be able to double its step too.
    while (history.values.size() >
           std::max(2 * n_needed + (settings.varies_order ? 1 : 0), n_new + 1))
      history.values.pop_front();
    return n_new;
  }

  std::size_t
  Integrator::Stepper::repeat_steps(const IntegratorState &leader)
  {
    system.weigh_for(state.sizes.largest);
    if (settings.varies_order)
      use_order(leader.control.order);
    if (leader.n_ahead > 0)
      history.resample(leader.history.step_size, 1, 0);
    else if (leader.history.n_steps == 1)
      change_step(leader.history.step_size);
    const std::size_t old_size = history.values.size();
    const double      error    = try_step();
    if (!std::isfinite(error))
      throw RunError(formulas.failure());
    return accept(std::min(error, 1.), history.values.size() - old_size);
  }

  void
  Integrator::Stepper::use_order(const unsigned int p)
  {
    formulas.scheme = formula_of_order(p);
    control.use(formulas.scheme);
    state.control.order = n = order = p;
    n_needed                        = p + 1;
  }

  double
  Integrator::Stepper::next_break() const
  {
    const auto next = std::upper_bound(
      safeguards.breaks.begin(), safeguards.breaks.end(), (1 + break_slack) * history.time());
    return next == safeguards.breaks.end() ? HUGE_VAL : *next;
  }

  double
  Integrator::Stepper::try_step()
  {
    const double          tolerance = control.allowed_solve_error();
    const bool            starting  = history.values.size() == 1;
    std::optional<Stages> values;
    try
      {
        if (starting && (values = start(startup_share * tolerance)))
          append(*values);
        if ((starting && !values) || !(values = formulas.march(history, tolerance, true)))
          return std::numeric_limits<double>::infinity();
      }
    catch (const StalledSolver &)
      {
        // The round-off of rough data swamps a first step that is far too long for them.
        if (starting && history.step_size > nearly_shortest * shortest_step())
          return std::numeric_limits<double>::infinity();
        drop_newest(starting ? history.values.size() - 1 : 0);
        throw;
      }
    catch (...)
      {
        // The startup has not been accepted.
        drop_newest(starting ? history.values.size() - 1 : 0);
        throw;
      }
    append(*values);
    return control.estimate(history, starting ? n + 1 - order : 1);
  }

  void
  Integrator::Stepper::adapt_step()
  {
    const unsigned int best =
      settings.varies_order ? control.best_order(history, growth.rate()) : order;

    // The history must span the resampled one. A resumed run may bring a lower maximum.
    const double tau = history.step_size, span = history.values.size() - 1.;
    const double factor = best == order ? control.growth(span / (n_needed - 1)) :
                                          control.growth_with_order(best, history, span / best);
    if (best != order)
      use_order(best);

    double wanted = std::min(factor * tau, settings.maximum_step);
    if (const double rate = growth_rate(wanted, false); rate > 0)
      wanted = std::min(wanted, std::max(control.step_for_growth(rate), shortest_step()));
    if (wanted < tau ||
        (wanted > least_limited_growth * tau && !unseen_pulse(wanted, n_steps_to_try())))
      change_step(wanted);
  }

  void
  Integrator::Stepper::fit_step_to_start()
  {
    History trial          = history;
    double  previous_error = HUGE_VAL;
    for (unsigned int i = 0; i < max_sketches && trial.step_size > shortest_step(); ++i)
      {
        const std::optional<History> sketch = formulas.sketch(trial, order + 1);
        const double                 error  = sketch ? control.foresee(*sketch) : HUGE_VAL;
        if (error > least_sketch_gain * previous_error)
          return;
        change_step(trial.step_size);
        if (error <= 1)
          return;
        // A sketch that is all error may have been unstable, and says nothing of the next.
        previous_error = error < 1 / settings.tolerance ? error : HUGE_VAL;
        trial.resample(control.reduction(error, 1) * trial.step_size, 1, order + 1);
      }
  }

  void
  Integrator::Stepper::fit_step_to_end()
  {
    const double stop    = next_break(),
                 fitting = (std::min(stop, settings.end) - history.time()) / n_steps_to_try();
    if (fitting < (stop <= settings.end ? 1 : 1 - end_slack) * history.step_size)
      change_step(fitting);
  }

  void
  Integrator::Stepper::fit_step_to_data()
  {
    double step_size = history.step_size;
    while (step_size > 2 * shortest_step() && unseen_pulse(step_size, n_steps_to_try()))
      step_size /= 2;
    if (step_size < history.step_size)
      change_step(step_size);
  }

  void
  Integrator::Stepper::change_step(const double step_size)
  {
    history.resample(step_size, std::min(n_needed, history.values.size()), order + 1);
  }

  unsigned int
  Integrator::Stepper::n_steps_to_try() const
  {
    return history.values.size() == 1 ? n + 1 : 1;
  }

  double
  Integrator::Stepper::shortest_step() const
  {
    return std::max(shortest_over_time * history.time(), shortest_over_end * settings.end);
  }

  std::optional<std::string>
  Integrator::Stepper::unseen_pulse(const double step_size, const unsigned int n_steps) const
  {
    std::optional<std::string> pulse;
    for (unsigned int m = 0; m < n_steps && safeguards.unseen_pulse && !pulse; ++m)
      pulse = safeguards.unseen_pulse(
        {history.time() + m * step_size, history.before(0)}, step_size, order);
    return pulse;
  }

  double
  Integrator::Stepper::growth_rate(const double step_size, const bool is_last_chance)
  {
    if (growth.update(
          {history.time(), history.before(0)}, state.step_number, step_size, is_last_chance))
      formulas.forget_jacobian();
    return growth.rate();
  }

  std::optional<Stages>
  Integrator::Stepper::start(const double tolerance)
  {
    if (settings.startup == Startup::exact && state.step_number == 0)
      return formulas.exact(history);
    if (settings.startup == Startup::coupled)
      return formulas.coupled(history, tolerance, settings.tolerance == 0);
    return formulas.radau(history, n, tolerance, 0);
  }

  std::size_t
  Integrator::Stepper::append(const Stages &values, const std::size_t capacity)
  {
    for (const BlockVector &value : values)
      history.push(value, capacity);
    return values.size();
  }

  void
  Integrator::Stepper::drop_newest(const std::size_t n_values)
  {
    AssertIndexRange(n_values, history.values.size());
    history.values.resize(history.values.size() - n_values);
    history.n_steps -= n_values;
  }

  bool
  Integrator::Stepper::turns_around(const std::size_t n_new) const
  {
    const BlockVector &before = history.before(n_new), &after = history.before(0);
    BlockVector        weighted = before;
    system.apply_metric(weighted, before);
    return !system.is_linear &&
           weighted * after < opposite_cosine * std::sqrt(weighted * before) * system.norm(after);
  }

  void
  Integrator::Stepper::give_up(const double error) const
  {
    std::ostringstream message;
    message << "the step has shrunk to " << history.step_size << ", and still "
            << (std::isfinite(error) ? "the error is too large" : formulas.failure())
            << ". The solution, whose norm is " << system.OdeSystem::norm(history.before(0))
            << ", probably blows up here";
    if (!system.is_linear)
      message << ". If it should not, a long step may have led it astray: lower Time/Tolerance";
    throw RunError(formulas.cause(history).value_or(message.str()));
  }
} // namespace lbrfd
