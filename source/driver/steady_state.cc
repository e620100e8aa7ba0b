#include <lbrfd/driver/guardian.h>
#include <lbrfd/driver/steady_state.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/solvers/newton.h>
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

    /// On a fine mesh the round-off of a fourth-order residual comes up to this.
    constexpr double steady_round_off = 1e-6;

    /// Within this relative distance, Newton's method finds the state that the
    /// evolution is bound for.
    constexpr double newton_reach = 0.02;

    /// So many states on the way to the result of Newton's method are tried for growth.
    constexpr unsigned int n_samples_of_way = 16;

    /// The tolerance of the steps, unless the user has one. They need only choose the right state.
    constexpr double rough_tolerance = 1e-3;

    /// The steps go in legs, each so much longer than all before it.
    constexpr double growth_of_legs = 4;

    /// In units of one over the natural rate: the first leg at most, the time by which any notable
    /// instability has shown itself, and the time at which the search gives up.
    constexpr double first_leg        = 1e-4;
    constexpr double least_duration   = 1;
    constexpr double longest_duration = 1e6;

    /// Phase separation in a large box settles within some thousand steps.
    /// Chaos and waves never do.
    constexpr unsigned long most_rough_steps = 20000;

    bool
    holds_all_fields(const Equations &equations)
    {
      bool is_held = true;
      for (unsigned int field = 0; field < equations.model.fields.size(); ++field)
        is_held &= equations.setting->is_held(field) || equations.traits.fields[field].is_algebraic;
      return is_held;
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
      const unsigned int n = &from == &to || equations.model.is_affine() ? 1 : n_samples_of_way;
      for (unsigned int i = 0; i < n; ++i)
        {
          BlockVector y = to;
          y.sadd(1 - double(i) / n, double(i) / n, from);
          if (bound({0, y}) > (holds_all_fields(equations) ? rate : 0))
            return false;
        }
      return true;
    }

    /// Changes y only if it succeeds.
    bool
    settle(BlockVector &y, const Operators &operators, const double rate, const double reach)
    {
      const Equations     &equations = *operators.equations;
      const NewtonSettings settings{(holds_all_fields(equations) ? shift_if_held : shift_if_loose) *
                                      rate,
                                    steady_round_off,
                                    reach};
      try
        {
          BlockVector found = y;
          if (!solve_by_newton(found, 0, equations, *operators.solver, settings))
            return false;
          y.swap(found);
          return true;
        }
      catch (const SingularMatrix &)
        {
          return false;
        }
    }

    [[noreturn]] void
    fail_to_settle(const Equations &equations, const std::string &finding)
    {
      throw RunError("no steady state was found: " + finding +
                     (holds_all_fields(equations) ? "" :
                                                    ". Nothing holds the value on the boundary, so "
                                                    "the sources and fluxes must add up to 0") +
                     ". Analysis = transient shows what the solution does");
    }
  } // namespace

  unsigned long
  find_steady_state(BlockVector          &y,
                    const Operators      &operators,
                    const Balance::Sizes &sizes_of_data,
                    const double          time_tolerance,
                    const bool            is_near)
  {
    const Equations &equations = *operators.equations;
    const double     rate      = natural_rate(*equations.setting, {0, y}),
                 growth        = GrowthBound(equations)({0, y});
    if (is_near && settle(y, operators, rate, newton_reach))
      return 0;
    if (BlockVector found = y; is_stable_between(y, y, equations, rate))
      {
        const bool has_settled = settle(found, operators, rate, HUGE_VAL);
        if (!has_settled && equations.model.is_affine())
          fail_to_settle(equations, "the linear equations have no solution");
        if (has_settled && is_stable_between(y, found, equations, rate))
          {
            y.swap(found);
            return 0;
          }
      }

    TimeSettings time;
    time.scheme           = Scheme::parse("bdf3");
    time.tolerance        = time_tolerance > 0 ? time_tolerance : rough_tolerance;
    IntegratorState state = IntegratorState::at_start(y);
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
            while (!integrator.finished() && integrator.step_number() < most_rough_steps)
              integrator.advance();
          }
        catch (const RunError &error)
          {
            fail_to_settle(equations, std::string("on the way to it, in ") + error.what());
          }
        y     = integrator.solution();
        state = integrator.state();
        if (!integrator.finished())
          break;
        if (time.end >= least_duration / rate && settle(y, operators, rate, newton_reach))
          return state.step_number;
      }
    fail_to_settle(equations,
                   (boost::format("the solution still changes at t = %.3g, after %d steps") %
                    state.history.time() % state.step_number)
                     .str());
  }
} // namespace lbrfd
