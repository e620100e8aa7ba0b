#pragma once

#include <lbrfd/time/formulas.h>
#include <lbrfd/time/growth.h>
#include <lbrfd/time/integrator.h>
#include <lbrfd/time/step_control.h>

namespace lbrfd
{
  /// Extends the history by one or more values, in equal or adaptive steps.
  class Integrator::Stepper
  {
  public:
    Stepper(OdeSystem           ode,
            const TimeSettings &time_settings,
            IntegratorState     start,
            Safeguards          watch,
            FieldStructure      fields);

    /// Returns the number of new values. Throws RunError, and then leaves the solution as it was.
    std::size_t
    take_steps();

    /// The same for the steps that another integrator has just taken.
    std::size_t
    repeat_steps(const IntegratorState &leader);

    const Scheme &
    scheme() const
    {
      return formulas.scheme;
    }

    IntegratorState    state;
    const ScaledSystem system;
    const TimeSettings settings;
    const Safeguards   safeguards;

    /// The time and the solution of Integrator::end_at(). The state stays that of the whole step.
    std::optional<std::pair<double, BlockVector>> early_end;

  private:
    std::size_t
    take_equal_steps();

    /// Equal steps cannot change, so what they will get wrong becomes a warning.
    void
    warn_of_long_steps(unsigned int n_steps);

    std::size_t
    take_adaptive_steps();

    /// Appends the next value, after a startup if need be, and returns the error estimate.
    double
    try_step();

    /// Lengthens the step and changes the order if that pays, and shortens the step for a mode that grows.
    void
    adapt_step();

    /// A nonlinear startup that is rejected wastes the work of many steps, so a
    /// sketch goes before it.
    void
    fit_step_to_start();

    /// The norm to which errors are relative while a solution that starts from zero is still smaller.
    double
    foreseen_scale() const;

    /// Takes the formula (p, p) from now on.
    void
    use_order(unsigned int p);

    /// The first of the breaks that is not behind, or infinity.
    double
    next_break() const;

    /// Keeps the newest values after a step, and returns how many are new.
    std::size_t
    accept(double error, std::size_t n_new);

    /// The data may not exist beyond the end or may jump at a break, so a step lands on each.
    void
    fit_step_to_end();

    /// Halves the step until it passes over no pulse of the data.
    void
    fit_step_to_data();

    void
    change_step(double step_size);

    /// The steps that try_step() takes at once.
    unsigned int
    n_steps_to_try() const;

    double
    shortest_step() const;

    std::optional<std::string>
    unseen_pulse(double step_size, unsigned int n_steps) const;

    /// The rate of the fastest mode that is known to grow, after a search if one is due.
    double
    growth_rate(double step_size, bool is_last_chance);

    std::optional<Stages>
    start(double tolerance);

    std::size_t
    append(const Stages &values, std::size_t capacity = -1);

    void
    drop_newest(std::size_t n_values);

    /// Past a blow-up, nonlinear equations may still have a solution, of the opposite sign.
    bool
    turns_around(std::size_t n_new) const;

    [[noreturn]] void
    give_up(double error) const;

    History     &history = state.history;
    unsigned int n       = settings.scheme.n_steps();
    unsigned int order   = settings.scheme.order();

    /// The values that the formula and the error estimate need.
    std::size_t n_needed = std::max(n, order + 1);

    Formulas    formulas;
    StepControl control;
    GrowthWatch growth;
  };
} // namespace lbrfd
