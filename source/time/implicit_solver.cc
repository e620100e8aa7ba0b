#include <lbrfd/algebra/factorization.h>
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

    /// The price of a new Jacobian, in iterations.
    constexpr double setup_cost = 30;

    constexpr unsigned int max_iterations              = 100;
    constexpr unsigned int max_iterations_without_gain = 8;
    constexpr unsigned int max_setups                  = 4;

    double
    largest_norm(const OdeSystem &system, const Stages &y)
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

  ImplicitSolver::ImplicitSolver(const OdeSystem &system, JacobianState &jacobian)
    : system(system)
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
    Stages increments = y, result(y.size());
    for (BlockVector &increment : increments)
      increment -= equations.base;

    for (std::size_t i = 0; i < y.size(); ++i)
      {
        BlockVector derivative;
        derivative.reinit(equations.base, true);
        derivative.equ(equations.C(i, 0), increments[0]);
        for (std::size_t j = 1; j < y.size(); ++j)
          derivative.add(equations.C(i, j), increments[j]);
        if (equations.offset != nullptr)
          derivative += *equations.offset;
        result[i].reinit(equations.base, true);
        system.apply_mass(result[i], derivative);

        system.residual(derivative, equations.times[i], y[i]);
        result[i].sadd(-1, derivative);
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
    system.setup_jacobian(shift, t, y, exact);
    is_set_up      = true;
    jacobian.shift = shift;
    jacobian.time  = t;
    jacobian.exact = exact;
    if (!system.is_linear)
      jacobian.point = y;
  }

  bool
  ImplicitSolver::jacobian_is_stale() const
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
    else if (jacobian_is_stale())
      setup_jacobian(equations.shift, t, equations.base, jacobian.exact);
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
    const double t = equations.times[0];
    Stages       y = guess;
    try
      {
        prepare(equations);
        if (iterate(equations, y, tolerance))
          return y;

        // No one Jacobian fits all the stages of a hard system: it needs a shorter step instead.
        if (system.is_linear || y.size() > 1)
          return {};
        y[0] = equations.base;
        for (unsigned int attempt = 0; attempt < max_setups; ++attempt)
          {
            setup_jacobian(equations.shift, t, y[0], true);
            if (iterate(equations, y, tolerance))
              return y;
          }
      }
    catch (const SingularMatrix &)
      {
        if (system.is_linear)
          throw;
      }
    return {};
  }

  bool
  ImplicitSolver::iterate(const StageEquations &equations, Stages &y, const double tolerance)
  {
    const double round_off = system.is_linear ? linear_round_off : nonlinear_round_off;
    double       size      = largest_norm(system, y);

    Anderson anderson(y.size() == 1 ? 20 : 5);
    Stages   best;
    double least_error = std::numeric_limits<double>::infinity(), error_at_last_gain = least_error;
    unsigned int n_without_gain = 0;

    for (unsigned int iteration = 1; iteration <= max_iterations; ++iteration)
      {
        const double goal       = std::max(tolerance, round_off * size);
        const Stages correction = solve_stages(system,
                                               equations.shift,
                                               equations.C,
                                               residuals(equations, y),
                                               system.is_linear ? goal : 0.1 * goal,
                                               system.is_linear ? round_off : 1e-2);
        const double error      = largest_norm(system, correction);
        latest_was_finite       = std::isfinite(error);
        if (!latest_was_finite || error > 10 * least_error + largest_round_off * size)
          break;

        if (system.is_linear)
          {
            for (std::size_t i = 0; i < y.size(); ++i)
              y[i] += correction[i];
            if (y.size() == 1)
              return true;
          }
        else
          {
            if (error < least_error)
              best = y;
            anderson.update(y, correction);
          }
        least_error = std::min(least_error, error);
        if (iteration == 1)
          size = std::max(size, largest_norm(system, y));

        n_without_gain = error < 0.7 * error_at_last_gain ? 0 : n_without_gain + 1;
        if (n_without_gain == 0)
          error_at_last_gain = error;
        const bool stalled = n_without_gain >= (system.is_linear ? 1 : max_iterations_without_gain);

        // A linear system has just been solved to `goal`, unless its Krylov space ran full.
        if (error <= (system.is_linear ? 1e3 : 1) * goal ||
            (stalled && error <= largest_round_off * size))
          {
            if (y.size() == 1)
              {
                ++jacobian.n_systems;
                jacobian.n_iterations += iteration;
                jacobian.n_latest_iterations = iteration;
              }
            return true;
          }
        if (n_without_gain >= max_iterations_without_gain)
          break;
      }

    if (!best.empty())
      y = best;
    return false;
  }
} // namespace lbrfd
