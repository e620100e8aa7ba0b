#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/anderson.h>
#include <lbrfd/time/implicit_solver.h>

namespace lbrfd
{
  namespace
  {
    /// Errors, relative to the solution, that count as round-off in a linear and a nonlinear solve.
    constexpr double linear_round_off    = 1e-13;
    constexpr double nonlinear_round_off = 1e-12;

    /// On fine meshes the residual's own round-off can stop the iteration earlier, up to here.
    constexpr double largest_round_off = 1e-8;

    /// A correction within this factor of round-off is the last, if the rate of the
    /// iteration says that the next would be below it. That next one would often be noise,
    /// and so would those after it.
    constexpr double near_round_off = 100;

    /// The price of a new Jacobian, in iterations.
    constexpr double setup_cost = 30;

    /// Beyond these a shorter step is cheaper than more iterations, or than more Jacobians.
    constexpr unsigned int max_iterations              = 100;
    constexpr unsigned int max_iterations_without_gain = 8;
    constexpr unsigned int max_setups                  = 4;

    /// An iteration gains if the correction shrinks by the first, and diverges if it grows by the
    /// second. Anderson's method does not converge monotonically, so both are lenient.
    constexpr double gain       = 0.7;
    constexpr double divergence = 10;

    /// An iteration that has cut its first correction to this share is near the solution.
    constexpr double promising_error = 1e-2;

    /// The iterates that Anderson's method keeps. A startup's are several vectors each.
    constexpr unsigned int marching_depth = 20;
    constexpr unsigned int startup_depth  = 5;

    /// The error of a nonlinear iteration's linear solve, over the goal and over the correction.
    /// The next iteration removes it.
    constexpr double inner_share     = 0.1;
    constexpr double inner_reduction = 1e-2;

    /// A linear solve that began with an error of at most so many goals has surely met its goal.
    constexpr double safe_linear_reduction = 1e3;

    /// A correction that does less than this to the true residual is suspect.
    constexpr double convincing_reduction = 0.5;

    /// A correction may understate the error by this factor: the goals lie that far below what
    /// would show in a result.
    constexpr double harmless_understatement = 20;

    /// A good guess hides the understatement, so that of earlier steps counts too, and this much less with each.
    constexpr double fading_of_understatement = 0.95;

    /// About the root of the machine's precision, which is best for a difference quotient.
    constexpr double difference_step = 1e-7;

    /// The weights of the fields follow the iterates once they are off by this factor, but only so
    /// often for each field. An iteration that goes on changing them diverges.
    constexpr double       weight_slack          = 4;
    constexpr unsigned int reweighings_per_field = 2;

    /// The norms of the fields in any of these.
    std::vector<double>
    field_norms(const ScaledSystem &system, const Stages &y, const Stages &correction = {})
    {
      std::vector<const BlockVector *> values;
      for (const Stages *stages : {&y, &correction})
        for (const BlockVector &stage : *stages)
          values.push_back(&stage);
      return system.field_norms(values);
    }

    double
    euclidean_norm(const ScaledSystem &system, const Stages &r)
    {
      double sum = 0;
      for (const BlockVector &stage : r)
        sum += system.dot(stage, stage);
      return std::sqrt(sum);
    }

    double
    largest_norm(const ScaledSystem &system, const Stages &y)
    {
      double largest = 0;
      for (const BlockVector &stage : y)
        {
          const double norm = system.norm(stage);
          largest           = std::isnan(norm) ? norm : std::max(largest, norm);
        }
      return largest;
    }
  } // namespace

  ImplicitSolver::ImplicitSolver(const ScaledSystem &system,
                                 const Safeguards   &safeguards,
                                 JacobianState      &jacobian)
    : system(system)
    , safeguards(safeguards)
    , jacobian(jacobian)
  {
  }

  std::string
  ImplicitSolver::failure() const
  {
    return latest_was_finite ? "the implicit equations do not converge" :
                               "the solution is no longer finite";
  }

  Stages
  ImplicitSolver::residuals(const StageEquations &equations, const Stages &y) const
  {
    Stages increments(y.size()), result(y.size());
    for (std::size_t i = 0; i < y.size(); ++i)
      {
        increments[i].reinit(equations.base, true);
        combine(increments[i], {{1, &y[i]}, {-1, &equations.base}});
      }

    BlockVector derivative = alike(equations.base);
    for (std::size_t i = 0; i < y.size(); ++i)
      {
        std::vector<std::pair<double, const BlockVector *>> terms;
        for (std::size_t j = 0; j < y.size(); ++j)
          terms.emplace_back(equations.C(i, j), &increments[j]);
        if (equations.offset != nullptr)
          terms.emplace_back(1, equations.offset);
        combine(derivative, terms);
        result[i].reinit(equations.base, true);
        system.apply_inertia(result[i], derivative);

        system.residual(derivative, equations.times[i], y[i]);
        combine(result[i], {{-1, &result[i]}, {1, &derivative}});
      }
    return result;
  }

  void
  ImplicitSolver::setup_jacobian(const double       shift,
                                 const double       t,
                                 const BlockVector &y,
                                 const bool         exact)
  {
    // If the set-up throws, the next solve must not take it for done.
    jacobian.shift     = 0;
    jacobian.n_systems = jacobian.n_iterations = jacobian.n_latest_iterations = 0;
    system.weigh_for(system.field_norms({&y}));
    system.setup_jacobian(shift, t, y, exact);
    is_set_up = true;
    // One with lagging coefficients serves only its own step.
    jacobian.shift = is_lagging ? 0 : shift;
    jacobian.time  = t;
    jacobian.exact = exact;
    if (!system.is_linear)
      jacobian.point = y;
    system.find_noise(t, y);
  }

  bool
  ImplicitSolver::setup_would_pay() const
  {
    // The mean cost of a step, with the set-up, is least when the latest step has reached it.
    return !system.is_linear && jacobian.n_systems > 0 &&
           jacobian.n_latest_iterations * jacobian.n_systems > setup_cost + jacobian.n_iterations;
  }

  void
  ImplicitSolver::prepare(const StageEquations &equations)
  {
    const double t = equations.times[0];
    if (equations.shift != jacobian.shift)
      setup_jacobian(equations.shift, t, equations.base, false);
    else if (setup_would_pay())
      setup_jacobian(
        equations.shift, jacobian.exact ? equations.base_time : t, equations.base, jacobian.exact);
    else if (!is_set_up)
      system.setup_jacobian(jacobian.shift,
                            jacobian.time,
                            system.is_linear ? equations.base : jacobian.point,
                            jacobian.exact);
    is_set_up = true;
  }

  double
  ImplicitSolver::variation_of_data(const StageEquations &equations)
  {
    prepare(equations);
    Stages differences = residuals(equations, Stages(equations.times.size(), equations.base));
    for (; differences.size() > 1; differences.pop_back())
      for (std::size_t i = 0; i + 1 < differences.size(); ++i)
        differences[i] -= differences[i + 1];
    BlockVector change = equations.base;
    system.solve_with_jacobian(
      change, differences[0], linear_round_off * system.norm(equations.base));
    return system.norm(change);
  }

  std::optional<Stages>
  ImplicitSolver::solve(const StageEquations &equations,
                        const Stages         &guess,
                        const double          tolerance)
  {
    AssertDimension(guess.size(), equations.times.size());
    Assert(equations.shift > 0 && tolerance >= 0, dealii::ExcInternalError());
    // One value cannot serve several stages. Where coefficients would lag, those rather take a shorter step than an exact Jacobian.
    const bool is_single            = guess.size() == 1,
               prefers_shorter_step = Lag(safeguards,
                                          {equations.base_time, equations.base},
                                          equations.is_judged && !is_single)
                                        .is_in_force;
    const Lag lag(safeguards, {equations.times[0], guess[0]}, equations.is_judged && is_single);
    is_lagging = lag.is_in_force;
    Stages y   = guess;
    try
      {
        if (is_lagging)
          setup_jacobian(equations.shift, equations.times[0], guess[0], false);
        else
          prepare(equations);
        if (system.has_swamped_field())
          system.find_noise(equations.base_time, equations.base);
        Outcome outcome = iterate(equations, y, tolerance);

        // No one Jacobian fits all the stages of a hard system. Unless it is near, it
        // needs a shorter step.
        const auto deserves_setup = [&] {
          return !system.is_linear && outcome != Outcome::converged && !prefers_shorter_step &&
                 (y.size() == 1 || !jacobian.exact || outcome == Outcome::slow);
        };
        if (outcome == Outcome::failed)
          y.assign(y.size(), equations.base);
        for (unsigned int i = 0; i < max_setups && deserves_setup(); ++i)
          {
            // At a later time the base misses the boundary's data, and has a
            // huge chemical potential.
            const std::size_t middle     = y.size() / 2;
            const bool        is_at_base = i == 0 && outcome == Outcome::failed && !jacobian.exact;
            setup_jacobian(equations.shift,
                           is_at_base ? equations.base_time : equations.times[middle],
                           y[middle],
                           true);
            outcome = iterate(equations, y, tolerance);
          }
        if (outcome == Outcome::converged)
          return y;
      }
    catch (const SingularMatrix &)
      {
        if (system.is_linear)
          throw;
      }
    return {};
  }

  double
  ImplicitSolver::shortfall(const StageEquations &equations,
                            const Stages         &y,
                            const Stages         &correction,
                            const double          goal) const
  {
    const Stages residual = residuals(equations, y);
    if (euclidean_norm(system, residual) == 0)
      return 1;

    // The correction is magnified, or round-off would hide what it does.
    const double magnification =
      std::max(difference_step * largest_norm(system, y), goal) / largest_norm(system, correction);
    Stages moved = y;
    for (std::size_t i = 0; i < y.size(); ++i)
      moved[i].add(magnification, correction[i]);
    Stages change = residuals(equations, moved);
    for (std::size_t i = 0; i < y.size(); ++i)
      change[i] -= residual[i];

    // Outside the equations' domain the probe says nothing.
    const double ratio =
      magnification * euclidean_norm(system, residual) / euclidean_norm(system, change);
    return std::isnan(ratio) ? 1 : ratio;
  }

  double
  ImplicitSolver::softening(const StageEquations &equations, const Stages &y) const
  {
    double largest = 1;
    for (std::size_t i = 0; i < y.size() && safeguards.softening && !is_lagging; ++i)
      largest =
        std::max(largest,
                 safeguards.softening(
                   jacobian.shift, {jacobian.time, jacobian.point}, {equations.times[i], y[i]}));
    return largest;
  }

  ImplicitSolver::Outcome
  ImplicitSolver::iterate(const StageEquations &equations, Stages &y, const double tolerance)
  {
    const double round_off = system.is_linear ? linear_round_off : nonlinear_round_off;
    system.weigh_for(field_norms(system, y));
    double       size          = largest_norm(system, y);
    unsigned int n_reweighings = reweighings_per_field * (1 + y[0].n_blocks());

    const unsigned int depth = y.size() == 1 ? marching_depth : startup_depth;
    Anderson           anderson(system, depth);
    Stages             best;
    double least_error = std::numeric_limits<double>::infinity(), error_at_last_gain = least_error;
    double residual_norm = 0, first_error = 0;
    unsigned int n_without_gain = 0;

    // A rough Jacobian damps the motion of interfaces, so its corrections understate the error, by about the way that an iteration
    // goes over its first correction. What they leave would pass for an error in time, and keep the steps from growing.
    const bool        is_watched = equations.is_judged && y.size() == 1 && !system.is_linear;
    const BlockVector start      = is_watched ? y[0] : BlockVector();
    jacobian.understatement *= is_watched ? fading_of_understatement : 1;
    const auto understatement_so_far = [&] {
      if (!is_watched || first_error == 0)
        return 1.;
      BlockVector way = y[0];
      jacobian.understatement =
        std::fmax(jacobian.understatement, system.norm(way -= start) / first_error);
      return std::min(jacobian.understatement, tolerance / (round_off * size));
    };

    for (unsigned int iteration = 1; iteration <= max_iterations; ++iteration)
      {
        const double goal     = std::max(tolerance, round_off * size);
        Stages       residual = residuals(equations, y);
        const double previous_residual_norm =
          std::exchange(residual_norm, system.is_linear ? 0 : euclidean_norm(system, residual));
        Stages correction = solve_stages(system,
                                         equations.shift,
                                         equations.C,
                                         std::move(residual),
                                         system.is_linear ? goal : inner_share * goal,
                                         system.is_linear ? round_off : inner_reduction);

        // A field that was zero gets its size only now, and what was measured before is void.
        if (n_reweighings > 0 && system.weigh_for(field_norms(system, y, correction), weight_slack))
          {
            --n_reweighings;
            anderson    = Anderson(system, depth);
            least_error = error_at_last_gain = std::numeric_limits<double>::infinity();
            residual_norm                    = 0;
            size = std::max(largest_norm(system, y), largest_norm(system, correction));
          }

        const double error = largest_norm(system, correction);
        latest_was_finite  = std::isfinite(error);
        if (!latest_was_finite || error > divergence * least_error + largest_round_off * size)
          break;

        if (iteration == 1)
          first_error = error;
        const bool is_last_digit = std::isfinite(least_error) &&
                                   error <= near_round_off * round_off * size &&
                                   error * error <= goal * least_error;
        if (!system.is_linear && error < least_error)
          best = y;
        least_error    = std::min(least_error, error);
        n_without_gain = error < gain * error_at_last_gain ? 0 : n_without_gain + 1;
        if (n_without_gain == 0)
          error_at_last_gain = error;
        const bool stalled = n_without_gain >= (system.is_linear ? 1 : max_iterations_without_gain);

        // A linear system has just been solved to `goal`, unless its Krylov space ran full.
        const bool is_small =
          (system.is_linear ? error <= safe_linear_reduction * goal :
                              error <= goal && error * understatement_so_far() <= goal) ||
          is_last_digit || (stalled && error <= largest_round_off * size);
        if (is_small && !system.is_linear)
          {
            const bool   has_fallen = residual_norm < convincing_reduction * previous_residual_norm;
            const double understatement = std::max(
              softening(equations, y), has_fallen ? 1 : shortfall(equations, y, correction, goal));
            if (understatement * error > harmless_understatement * std::max(error, goal))
              return Outcome::too_stiff;
          }

        if (system.is_linear)
          for (std::size_t i = 0; i < y.size(); ++i)
            combine(y[i], {{1, &y[i]}, {1, &correction[i]}});
        else
          anderson.update(y, std::move(correction));
        if (system.is_linear && y.size() == 1)
          return Outcome::converged;

        if (is_small)
          {
            if (y.size() == 1)
              {
                ++jacobian.n_systems;
                jacobian.n_iterations += iteration;
                jacobian.n_latest_iterations = iteration;
              }
            return Outcome::converged;
          }
        if (n_without_gain >= max_iterations_without_gain)
          break;
        if (iteration == 1)
          size = std::max(size, largest_norm(system, y));
      }

    if (!best.empty())
      y = best;
    return y.size() > 1 && least_error < promising_error * size &&
               least_error < promising_error * first_error ?
             Outcome::slow :
             Outcome::failed;
  }
} // namespace lbrfd
