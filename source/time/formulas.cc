#include <lbrfd/time/formulas.h>

#include <Eigen/LU>

namespace lbrfd
{
  Formulas::Formulas(const OdeSystem &system, Scheme scheme, JacobianState &jacobian)
    : system(system)
    , scheme(std::move(scheme))
    , solver(system, jacobian)
  {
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
  Formulas::march(const History &history, double tolerance)
  {
    const unsigned int n   = scheme.n_steps();
    const double       tau = history.step_size;

    // The row sums to zero, so the newest value drops out of the differences.
    std::vector<double> weights(n - 1);
    for (unsigned int j = 0; j + 1 < n; ++j)
      weights[j] = scheme.differentiation_matrix(n, j) / tau;
    const BlockVector offset = history.combine_differences(weights, 1);

    // Far below the formula's own error, and too little to show between two runs of one problem.
    if (const unsigned int p = scheme.order(); system.is_linear && history.values.size() > p + 1)
      tolerance = std::max(tolerance,
                           std::min(1e-7 * system.norm(history.difference(p + 1)),
                                    1e-11 * system.norm(history.before(0))));

    // A linear solver that recycles earlier corrections predicts better than extrapolation, and
    // does not amplify round-off.
    const Stages predictor{system.is_linear ? history.before(0) :
                                              history.interpolate(1, scheme.order())};
    return solver.solve({{history.time(1)},
                         Matrix::Constant(1, 1, shift(tau)),
                         history.before(0),
                         &offset,
                         shift(tau)},
                        predictor,
                        tolerance);
  }

  std::optional<Stages>
  Formulas::coupled(const History &history, double tolerance)
  {
    const unsigned int n = scheme.n_steps();
    StageEquations     equations{
      {}, Matrix(n, n), history.before(0), nullptr, shift(history.step_size)};
    for (unsigned int m = 1; m <= n; ++m)
      {
        equations.times.push_back(history.time(m));
        for (unsigned int j = 1; j <= n; ++j)
          equations.C(m - 1, j - 1) = scheme.differentiation_matrix(m, j) / history.step_size;
      }
    // Data that vary quickly cost the most solves, and the formula's error then dwarfs theirs.
    if (system.is_linear && n > 2)
      tolerance = std::max(tolerance, 1e-6 * solver.variation_of_data(equations));
    return solver.solve(equations, Stages(n, history.before(0)), tolerance);
  }

  bool
  Formulas::radau_step(BlockVector       &y,
                       const double       t,
                       const double       step_size,
                       const double       tolerance,
                       const unsigned int max_halvings)
  {
    // Collocation at c: sum_j A_ij c_j^k = c_i^(k+1) / (k + 1) for k < 3.
    const Eigen::Array3d c((4 - std::sqrt(6.)) / 10, (4 + std::sqrt(6.)) / 10, 1);
    Eigen::Matrix3d      powers, integrals;
    powers << Eigen::Array3d::Ones(), c, c.square();
    integrals << c, c.square() / 2, c.cube() / 3;
    const Eigen::Matrix3d inverse_A = powers * integrals.inverse();

    const Eigen::Array3d times = t + c * step_size;
    if (const auto stages = solver.solve(
          {{times.begin(), times.end()}, inverse_A / step_size, y, nullptr, shift(step_size)},
          Stages(3, y),
          tolerance))
      {
        y = stages->back();
        return true;
      }
    const double half = step_size / 2;
    return max_halvings > 0 && radau_step(y, t, half, tolerance, max_halvings - 1) &&
           radau_step(y, t + half, half, tolerance, max_halvings - 1);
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
        if (!radau_step(y, history.time(m), history.step_size, tolerance, max_halvings))
          return {};
        values.push_back(y);
      }
    return values;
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
