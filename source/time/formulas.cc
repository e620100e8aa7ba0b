#include <lbrfd/algebra/factorization.h>
#include <lbrfd/time/formulas.h>

#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    /// A linear step is solved to these shares of the formula's own error and of the solution: too
    /// little to show between two runs of one problem.
    constexpr double share_of_local_error = 1e-7;
    constexpr double share_of_solution    = 1e-11;

    /// Data that vary quickly cost a linear startup the most solves, and the formula's error then
    /// dwarfs this share of their variation.
    constexpr double share_of_variation = 1e-6;

    /// Up to this product of step and growth rate, Euler's equations have only the one solution.
    constexpr double largest_euler_growth = 0.1;

    /// One step gives up after so many pieces that only Euler's formula could take, or that failed.
    /// Without these limits it could be cut into a million.
    constexpr unsigned int max_euler_steps   = 16;
    constexpr unsigned int max_failed_halves = 4096;
  } // namespace

  Formulas::Formulas(const ScaledSystem &system,
                     const Safeguards   &safeguards,
                     Scheme              scheme,
                     JacobianState      &jacobian)
    : scheme(std::move(scheme))
    , system(system)
    , safeguards(safeguards)
    , solver(system, safeguards, jacobian)
  {
  }

  std::optional<std::string>
  Formulas::cause(const History &history) const
  {
    if (objection || !safeguards.obstacle)
      return objection;
    const History &path =
      furthest.values.empty() || furthest.time() < history.time() ? history : furthest;
    const std::size_t age = path.values.size() > 1 ? 1 : 0;
    return safeguards.obstacle({path.time(-double(age)), path.before(age)},
                               {path.time(), path.before(0)});
  }

  void
  Formulas::remember_last_step(const History &history)
  {
    furthest = {{history.before(1), history.before(0)}, history.step_size, history.time(), 0};
  }

  std::optional<Stages>
  Formulas::solve(const StageEquations &equations, const Stages &guess, const double tolerance)
  {
    objection.reset();
    std::optional<Stages> y = solver.solve(equations, guess, tolerance);
    for (std::size_t i = 0; y && i < y->size() && safeguards.objection && !objection; ++i)
      objection = safeguards.objection(i == 0 ? State{equations.base_time, equations.base} :
                                                State{equations.times[i - 1], (*y)[i - 1]},
                                       {equations.times[i], (*y)[i]});
    if (objection)
      y.reset();
    return y;
  }

  std::string
  Formulas::failure() const
  {
    return solver.failure();
  }

  double
  Formulas::shift(const double step_size) const
  {
    return scheme.differentiation_matrix(scheme.n_steps(), scheme.n_steps()) / step_size;
  }

  std::optional<Stages>
  Formulas::march(const History &history, double tolerance, const bool is_judged)
  {
    const unsigned int n   = scheme.n_steps();
    const double       tau = history.step_size;
    Assert(history.values.size() >= n, dealii::ExcMessage("The history needs a startup first."));

    // The row sums to zero, so the newest value drops out of the differences.
    std::vector<double> weights(n - 1);
    for (unsigned int j = 0; j + 1 < n; ++j)
      weights[j] = scheme.differentiation_matrix(n, j) / tau;
    const BlockVector offset = history.combine_differences(weights, 1);

    if (const unsigned int p = scheme.order(); system.is_linear && history.values.size() > p + 1)
      tolerance = std::max(tolerance,
                           std::min(share_of_local_error * system.norm(history.difference(p + 1)),
                                    share_of_solution * system.norm(history.before(0))));

    // A linear solver that recycles earlier corrections predicts better than extrapolation, and
    // does not amplify round-off.
    const Stages predictor{system.is_linear ? history.before(0) :
                                              history.interpolate(1, scheme.order())};
    return solve({{history.time(1)},
                  Matrix::Constant(1, 1, shift(tau)),
                  history.time(),
                  history.before(0),
                  &offset,
                  shift(tau),
                  is_judged},
                 predictor,
                 tolerance);
  }

  std::optional<Stages>
  Formulas::coupled(const History &history, double tolerance, const bool must_keep_step)
  {
    const unsigned int n = scheme.n_steps();
    StageEquations     equations{{},
                             Matrix(n, n),
                             history.time(),
                             history.before(0),
                             nullptr,
                             shift(history.step_size),
                             !must_keep_step};
    for (unsigned int m = 1; m <= n; ++m)
      {
        equations.times.push_back(history.time(m));
        for (unsigned int j = 1; j <= n; ++j)
          equations.C(m - 1, j - 1) = scheme.differentiation_matrix(m, j) / history.step_size;
      }
    if (system.is_linear && n > 2)
      tolerance = std::max(tolerance, share_of_variation * solver.variation_of_data(equations));
    std::optional<Stages> values = solve(equations, Stages(n, history.before(0)), tolerance);
    if (values || objection || system.is_linear || !must_keep_step)
      return values;

    // The base misses the boundary's later data, which a varying coefficient magnifies.
    // Euler's values meet them.
    Stages guess;
    for (unsigned int m = 0; m < n; ++m)
      if (const auto next = euler(m == 0 ? history.before(0) : guess.back(),
                                  history.time(m),
                                  history.step_size,
                                  tolerance))
        guess.push_back(next->back());
      else
        return {};
    return solve(equations, guess, tolerance);
  }

  bool
  Formulas::radau_step(BlockVector &y,
                       const double t,
                       const double step_size,
                       const double tolerance)
  {
    // Collocation at c: sum_j A_ij c_j^k = c_i^(k+1) / (k + 1) for k < 3.
    const Eigen::Array3d c((4 - std::sqrt(6.)) / 10, (4 + std::sqrt(6.)) / 10, 1);
    Eigen::Matrix3d      powers, integrals;
    powers << Eigen::Array3d::Ones(), c, c.square();
    integrals << c, c.square() / 2, c.cube() / 3;
    const Eigen::Matrix3d inverse_A = powers * integrals.inverse();

    const Eigen::Array3d times = t + c * step_size;
    const auto           stages =
      solve({{times.begin(), times.end()}, inverse_A / step_size, t, y, nullptr, shift(step_size)},
            Stages(3, y),
            tolerance);
    if (stages)
      y = stages->back();
    return stages.has_value();
  }

  std::optional<Stages>
  Formulas::euler(const BlockVector &y,
                  const double       t,
                  const double       step_size,
                  const double       tolerance)
  {
    return solve(
      {{t + step_size}, Matrix::Constant(1, 1, 1 / step_size), t, y, nullptr, 1 / step_size},
      {y},
      tolerance);
  }

  bool
  Formulas::euler_step(BlockVector &y,
                       const double t,
                       const double step_size,
                       const double tolerance)
  {
    const auto is_tame = [&](const BlockVector &value) {
      return safeguards.growth_bound &&
             step_size * safeguards.growth_bound({t + step_size, value}) < largest_euler_growth;
    };
    if (objection || !is_tame(y))
      return false;
    const auto stages = euler(y, t, step_size, tolerance);
    if (!stages || !is_tame(stages->back()))
      return false;
    y = stages->back();
    return true;
  }

  bool
  Formulas::halved_steps(BlockVector       &y,
                         const double       t,
                         const double       step_size,
                         const double       tolerance,
                         const unsigned int max_halvings)
  {
    if (max_halvings == 0)
      return false;
    const double half = step_size / 2;
    for (const double start : {t, t + half})
      {
        // If stiff terms switch within a step, no Jacobian fits all stages. Euler's has only one.
        const BlockVector before = y;
        if (radau_step(y, start, half, tolerance) ||
            (max_halvings == 1 && n_euler_steps++ < max_euler_steps &&
             euler_step(y, start, half, tolerance)))
          furthest = {{before, y}, half, start, 1};
        else if (++n_failed_halves > max_failed_halves ||
                 !halved_steps(y, start, half, tolerance, max_halvings - 1))
          return false;
      }
    return true;
  }

  std::optional<Stages>
  Formulas::radau(const History     &history,
                  const unsigned int n_steps,
                  const double       tolerance,
                  const unsigned int max_halvings)
  {
    Stages      values;
    BlockVector y = history.before(0);
    for (unsigned int m = 0; m < n_steps; ++m)
      {
        n_euler_steps = n_failed_halves = 0;
        if (!radau_step(y, history.time(m), history.step_size, tolerance) &&
            !halved_steps(y, history.time(m), history.step_size, tolerance, max_halvings))
          return {};
        values.push_back(y);
      }
    return values;
  }

  std::optional<History>
  Formulas::sketch(History history, const unsigned int n_steps)
  {
    solver.forget_jacobian();
    try
      {
        system.setup_jacobian(1 / history.step_size, history.time(), history.before(0), false);
        system.find_noise(history.time(), history.before(0));
        BlockVector residual = history.before(0), y = residual;
        for (unsigned int m = 0; m < n_steps; ++m)
          {
            system.residual(residual, history.time(1), history.before(0));
            system.solve_with_jacobian(y, residual, 0);
            history.push(y += history.before(0), n_steps + 1);
          }
      }
    catch (const SingularMatrix &)
      {
        return {};
      }
    return history;
  }

  Stages
  Formulas::exact(const History &history) const
  {
    Stages values(scheme.n_steps(), history.before(0));
    for (unsigned int m = 1; m <= values.size(); ++m)
      system.exact_solution(values[m - 1], history.time(m));
    return values;
  }
} // namespace lbrfd
