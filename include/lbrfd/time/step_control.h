#pragma once

#include <lbrfd/time/integrator_state.h>
#include <lbrfd/time/scaled_system.h>
#include <lbrfd/time/time_settings.h>

namespace lbrfd
{
  /// The formula (p, p), for p from 1 to 6.
  const Scheme &
  formula_of_order(unsigned int p);

  /**
   * Estimates the error of a step, and chooses step sizes. A change of the step costs a
   * factorisation, so the step changes only after a rejection or when it can grow by a good deal.
   */
  class StepControl
  {
  public:
    StepControl(const ScaledSystem &system, const TimeSettings &settings, StepControlState &state);

    /// Takes another formula from now on.
    void
    use(const Scheme &scheme);

    /// The first step to try on an interval of this length.
    double
    first_step(double duration) const;

    /// The error that the solution of a step's implicit equations may have.
    double
    allowed_solve_error() const;

    /// The longest step that follows a mode with this rate of growth, however small it still is.
    double
    step_for_growth(double rate) const;

    /// The error of the newest `n_steps` steps over the allowed one: |C| |Delta^(p+1) y|.
    double
    estimate(const History &history, std::size_t n_steps);

    /// The same for one step of values that will not be kept, without the algebraic fields.
    double
    foresee(const History &history) const;

    void
    accept(double error);

    /// The factor on the step after a rejection, the `n_failures`th in a row.
    double
    reduction(double error, unsigned int n_failures);

    /// The factor, at most `limit`, by which the step should grow now. Mostly 1.
    double
    growth(double limit);

    /// The present order or a neighbour: the highest whose steps could be as long as any other's.
    unsigned int
    best_order(const History &history, double rate_of_growth) const;

    /// As growth(), for a change to this order.
    double
    growth_with_order(unsigned int p, const History &history, double limit);

  private:
    /// Whether the present step has served long enough to be changed.
    bool
    may_change() const;

    /// The factor on the step that would suit the formula of an order, for this norm of the difference of order p + 1.
    double
    factor_for(unsigned int p, double difference) const;

    /// The factor to take for an ideal one, which is 1 unless it pays. The step is then taken to change.
    double
    worthwhile(double factor);

    double
    step_for_growth(double rate, unsigned int p, double constant) const;

    /// A local error e gives a global error of e^(p/(p+1)); this one makes it follow the tolerance.
    double
    local_tolerance_for(unsigned int p) const;

    /// The error that one step may add.
    double
    allowed_error() const;

    /// The most that the latest kink adds to the difference of order p + 1, over the solution.
    double
    difference_from_kink() const;

    /// The factor that would bring `error` safely below 1.
    double
    ideal_factor(double error) const;

    const ScaledSystem &system;
    const TimeSettings &settings;
    StepControlState   &state;
    unsigned int        order = 0, n_steps_between_changes = 0;
    double              error_constant = 0, local_tolerance = 0;
  };
} // namespace lbrfd
