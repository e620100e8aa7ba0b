#pragma once

#include <lbrfd/time/history.h>

namespace lbrfd
{
  /// Where the Jacobian was last set up, and how well it has served since.
  struct JacobianState
  {
    double shift = 0;
    double time  = 0;
    bool   exact = false;

    /// Empty for a linear system.
    BlockVector point;

    unsigned long n_systems           = 0;
    unsigned long n_iterations        = 0;
    unsigned long n_latest_iterations = 0;

    /// The error of an iterate over its correction, at its worst in the latest steps.
    double understatement = 0;
  };

  /// What the choice of the next step depends on.
  struct StepControlState
  {
    /// The largest norm of the solution so far, to which errors are relative.
    double scale = 0;

    /// The error estimates over the tolerance, of the latest steps of the present size.
    std::vector<double> latest_errors;

    /// Of the formula in use if that varies, and else 0.
    unsigned long order = 0;

    /// Steps in a row that missed the tolerance at the shortest possible length.
    unsigned long n_forced_steps = 0;

    /// The relative size of the kink that a change of the equations has left in the history, and
    /// its age in steps.
    double        kink     = 0;
    unsigned long kink_age = 0;
  };

  /// For each of several fields, the norm to which its errors are relative is the larger of these.
  struct FieldSizes
  {
    /// Its largest so far.
    std::vector<double> largest;

    /// What keeps round-off from the other fields below the tolerance.
    std::vector<double> least;

    /// The round-off in one solve. A field that is hardly larger has no size to be relative to.
    std::vector<double> noise;

    /// The norm to which the errors of a field of this size can be relative.
    double
    beside_round_off(unsigned int field, double size) const;
  };

  /// The latest search for growing modes: what it found, and when.
  struct GrowthState
  {
    double        rate        = 0;
    double        bound       = 0;
    double        step_size   = 0;
    double        time        = 0;
    unsigned long step_number = 0;
  };

  /// All that an integrator needs to go on as if it had never stopped.
  struct IntegratorState
  {
    History history;

    /// A startup computes several values at once. So many of them are still to be handed out.
    unsigned long n_ahead = 0;

    unsigned long step_number      = 0;
    unsigned long n_rejected_steps = 0;

    /// Equal steps whose nonlinear system had to be replaced by shorter Radau steps.
    unsigned long n_subdivided_steps = 0;

    JacobianState    jacobian;
    StepControlState control;
    GrowthState      growth;
    FieldSizes       sizes;

    static IntegratorState
    at_start(const BlockVector &initial_value)
    {
      IntegratorState state;
      state.history.values.push_back(initial_value);
      return state;
    }

    /// Starts afresh from another value, at a time within the latest step.
    void
    restart(const double t, const BlockVector &value)
    {
      history  = {{value}, history.step_size, t, 0};
      n_ahead  = 0;
      jacobian = JacobianState();
      growth   = {};
      control  = {control.scale, {}};
    }

    /**
     * Carries the history over to a system that agrees with the old one up to this relative error,
     * such as the same equations on another mesh. The scheme goes on with its step and its order.
     */
    template <typename Carry>
    void
    carry_over(const Carry &carry, const double error)
    {
      for (BlockVector &value : history.values)
        carry(value).swap(value);
      BlockVector().swap(jacobian.point);
      jacobian.shift   = 0;
      control.kink     = error;
      control.kink_age = 0;
    }

    /// Calls `visit(name, member)` for all but the vectors. Checkpoints store these names. Those of
    /// format 1 lack the kink, the growth and the sizes.
    template <typename Self, typename Visit>
    static void
    visit_numbers(Self &state, const Visit &visit)
    {
      visit("step_size", state.history.step_size);
      visit("origin", state.history.origin);
      visit("steps_since_origin", state.history.n_steps);
      visit("ahead", state.n_ahead);
      visit("step", state.step_number);
      visit("rejected_steps", state.n_rejected_steps);
      visit("subdivided_steps", state.n_subdivided_steps);
      visit("jacobian_shift", state.jacobian.shift);
      visit("jacobian_time", state.jacobian.time);
      visit("jacobian_exact", state.jacobian.exact);
      visit("jacobian_systems", state.jacobian.n_systems);
      visit("jacobian_iterations", state.jacobian.n_iterations);
      visit("jacobian_latest_iterations", state.jacobian.n_latest_iterations);
      visit("jacobian_understatement", state.jacobian.understatement);
      visit("scale", state.control.scale);
      visit("order", state.control.order);
      visit("latest_errors", state.control.latest_errors);
      visit("forced_steps", state.control.n_forced_steps);
      visit("kink", state.control.kink);
      visit("kink_age", state.control.kink_age);
      visit("growth_rate", state.growth.rate);
      visit("growth_bound", state.growth.bound);
      visit("growth_step_size", state.growth.step_size);
      visit("growth_time", state.growth.time);
      visit("growth_step", state.growth.step_number);
      visit("largest_sizes", state.sizes.largest);
      visit("least_sizes", state.sizes.least);
      visit("noise_sizes", state.sizes.noise);
    }
  };
} // namespace lbrfd
