#include <lbrfd/driver/guardian.h>
#include <lbrfd/driver/steady_state.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/solvers/newton.h>
#include <lbrfd/time/growth.h>
#include <lbrfd/time/integrator_state.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// Newton's shift over the natural rate. It divides the round-off in a mean that nothing holds,
    /// so then it is larger.
    constexpr double shift_if_held  = 1e-8;
    constexpr double shift_if_loose = 0.1;

    /// A shift that holds a mode back falls by this factor, but keeps this margin. A longer fall
    /// would overshoot, and so let round-off move such a mean.
    constexpr double fall_of_shift              = 30;
    constexpr double least_shift_over_round_off = 10;

    /// On a fine mesh the round-off of a fourth-order residual comes up to the first of these. In a
    /// neutral mean it is divided by the shift, and may come up to the second.
    constexpr double steady_round_off = 1e-6;
    constexpr double most_round_off   = 1e-4;

    /// Within this relative distance, Newton's method finds the state that the
    /// evolution is bound for.
    constexpr double newton_reach = 0.02;

    /// So many states on the way to the result of Newton's method are tried for growth.
    constexpr unsigned int n_samples_of_way = 16;

    /// The tolerance of the steps, unless the user has one. They need only choose the right state.
    constexpr double rough_tolerance = 1e-3;

    /// Growth below this share of its bound is taken for a neutral mode, such as the shift of a drop.
    constexpr double slowest_growth = 1e-2;

    /// The steps go in legs, each so much longer than all before it.
    constexpr double growth_of_legs = 4;

    /// In units of one over the natural rate: the first leg at most, the time by which any notable
    /// instability has shown itself, and the time at which the search gives up.
    constexpr double first_leg        = 1e-4;
    constexpr double least_duration   = 1;
    constexpr double longest_duration = 1e9;

    /// A solution that grows by this factor after the first leg will not settle.
    constexpr double runaway_growth = 1e30;

    /// Phase separation in a large box settles within some thousand steps.
    /// Chaos and waves never do.
    constexpr unsigned long most_rough_steps = 20000;

    bool
    is_held(const Equations &equations, const unsigned int field)
    {
      return equations.setting->is_held(field) || equations.traits.fields[field].is_algebraic;
    }

    bool
    holds_all_fields(const Equations &equations)
    {
      for (unsigned int field = 0; field < equations.model.fields.size(); ++field)
        if (!is_held(equations, field))
          return false;
      return true;
    }

    /// Whether nothing can grow on the straight way between two states, so that no other steady
    /// state lies in that way.
    bool
    is_stable_between(const BlockVector &from,
                      const BlockVector &to,
                      const Equations   &equations,
                      const double       rate)
    {
      const GrowthBound  bound(equations);
      const unsigned int n = &from == &to || equations.system.is_affine ? 1 : n_samples_of_way;
      for (unsigned int i = 0; i < n; ++i)
        {
          BlockVector y = to;
          y.sadd(1 - double(i) / n, double(i) / n, from);
          if (bound({0, y}) > (holds_all_fields(equations) ? rate : 0))
            return false;
        }
      return true;
    }

    /// The solvers themselves keep a mass that the equations conserve, and a loose plate is refused.
    bool
    may_have_neutral_means(const Equations &equations)
    {
      for (unsigned int field = 0; field < equations.model.fields.size(); ++field)
        if (!is_held(equations, field) && !equations.traits.fields[field].conserves_mass())
          return !equations.model.is_plate();
      return false;
    }

    NewtonResult
    try_newton(BlockVector &y, const Operators &operators, const NewtonSettings &settings)
    {
      try
        {
          return solve_by_newton(y, 0, *operators.equations, *operators.solver, settings);
        }
      catch (const SingularMatrix &)
        {
          return {};
        }
    }

    /**
     * The drift of the state that Newton's method settles at, or nothing if it does not, and then y
     * stays. A shift holds back the modes that are slower than it, such as a weak loss through a
     * wall. So it falls until nothing drifts, but stays above the rates that round-off makes.
     */
    std::optional<double>
    settle(BlockVector &y, const Operators &operators, const double rate, const double reach)
    {
      const Equations &equations = *operators.equations;
      NewtonSettings settings{(holds_all_fields(equations) ? shift_if_held : shift_if_loose) * rate,
                              steady_round_off,
                              reach,
                              round_off_of_rates(equations.discretization) * rate,
                              may_have_neutral_means(equations)};
      const double   least_shift = least_shift_over_round_off * settings.least_drift;

      std::optional<double> drift;
      BlockVector           found = y;
      while (true)
        {
          if (settings.may_have_neutral_means)
            settings.stalled_correction =
              std::clamp(settings.least_drift / settings.shift, steady_round_off, most_round_off);
          const NewtonResult result = try_newton(found, operators, settings);
          if (result.has_settled)
            {
              y     = found;
              drift = result.drift;
            }
          if (drift == 0. || result.is_out_of_reach || settings.shift <= least_shift)
            return drift;
          settings.shift = std::max(settings.shift / fall_of_shift, least_shift);
        }
    }

    /// Whether a state near a steady one has a mode that grows, however slowly beside the natural rate.
    bool
    drives_away(const BlockVector &steady, const BlockVector &near, const Operators &operators)
    {
      const double       bound = GrowthBound(*operators.equations)({0, steady});
      FieldSizes         sizes;
      const ScaledSystem system(operators.ode_system(), operators.field_structure(), sizes);
      system.weigh_for(system.field_norms({&near}));
      return bound > 0 && std::isfinite(bound) &&
             fastest_growth(system, {0, near}, bound, slowest_growth * bound) > 0;
    }

    [[noreturn]] void
    fail_to_settle(const Equations &equations, const std::string &finding)
    {
      throw RunError("no steady state was found: " + finding +
                     (holds_all_fields(equations) ?
                        "" :
                        ". Nothing holds the value on the boundary, so the sources and fluxes must "
                        "come to add up to 0") +
                     ". Analysis = transient shows what the solution does");
    }
  } // namespace

  SteadySearch
  find_steady_state(BlockVector          &y,
                    const Operators      &operators,
                    const Balance::Sizes &sizes_of_data,
                    const double          time_tolerance,
                    const bool            is_near)
  {
    const Equations &equations = *operators.equations;
    const double     rate      = natural_rate(*equations.setting, {0, y}),
                 growth        = GrowthBound(equations)({0, y});
    if (const auto drift = is_near ? settle(y, operators, rate, newton_reach) : std::nullopt)
      return {0, *drift};
    if (BlockVector found = y; is_stable_between(y, y, equations, rate))
      {
        const std::optional<double> drift = settle(found, operators, rate, HUGE_VAL);
        if (!drift && equations.system.is_affine)
          fail_to_settle(equations, "the linear equations have no solution, or round-off hides it");
        if (drift && is_stable_between(y, found, equations, rate))
          {
            y.swap(found);
            return {0, *drift};
          }
      }

    TimeSettings time;
    time.scheme                   = Scheme::parse("bdf3");
    time.tolerance                = time_tolerance > 0 ? time_tolerance : rough_tolerance;
    IntegratorState state         = IntegratorState::at_start(y);
    double          largest_value = HUGE_VAL;
    for (time.end = 1 / std::max(rate / first_leg, growth); time.end < longest_duration / rate;
         time.end *= growth_of_legs)
      {
        time.maximum_step = time.end;
        const Guardian guardian(
          operators, sizes_of_data, time, [](const std::string &, const std::string &) {});
        Integrator integrator(operators.ode_system(),
                              time,
                              std::move(state),
                              guardian.safeguards(),
                              operators.field_structure());
        try
          {
            while (!integrator.finished() && integrator.step_number() < most_rough_steps &&
                   integrator.solution().linfty_norm() <= largest_value)
              integrator.advance();
          }
        catch (const RunError &error)
          {
            fail_to_settle(equations, std::string("on the way to it, in ") + error.what());
          }
        y     = integrator.solution();
        state = integrator.state();
        if (y.linfty_norm() > largest_value)
          fail_to_settle(equations, "the solution grows without bound");
        if (std::isinf(largest_value) && y.linfty_norm() > 0)
          largest_value = runaway_growth * y.linfty_norm();
        if (!integrator.finished())
          break;
        if (BlockVector found = y; time.end >= least_duration / rate)
          if (const std::optional<double> drift = settle(found, operators, rate, newton_reach);
              drift && !drives_away(found, y, operators))
            {
              y.swap(found);
              return {state.step_number, *drift};
            }
      }
    fail_to_settle(equations,
                   (boost::format("the solution still changes at t = %.3g, after %d steps") %
                    state.history.time() % state.step_number)
                     .str());
  }
} // namespace lbrfd
