#include <lbrfd/algebra/factorization.h>
#include <lbrfd/time/growth.h>
#include <lbrfd/time/orthonormal_basis.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    /// So many Arnoldi steps tell the rates above shift / `range_of_a_shift` from the neutral ones.
    constexpr Eigen::Index n_arnoldi_steps  = 24;
    constexpr double       range_of_a_shift = 30;

    /// A shift stays this far above the rates that it looks for, so that its matrix is regular.
    constexpr double shift_over_rate = 1.5;

    /// The error allowed in a solve, far below the gap 1 / `range_of_a_shift` between Ritz values.
    constexpr double solve_accuracy = 1e-6;

    /// A mode this much smaller than the solution is round-off, and no part of the true solution.
    constexpr double least_amplitude = 1e-11;

    /// A search is repeated when the step, the number of steps or the bound has grown so much.
    constexpr double step_growth_between_searches  = 4;
    constexpr double bound_growth_between_searches = 2;

    /// A mode that has grown by the exponential of this has probably saturated.
    constexpr double lifetime_of_a_rate = 10;

    /// Arnoldi's method for S = shift (shift M - dR/dy)^-1 M, with the eigenvalues
    /// shift / (shift - rate).
    double
    fastest_growth_below(const ScaledSystem &system, const State &now, const double shift)
    {
      system.setup_jacobian(shift, now.t, now.y, true);
      const double size = system.norm(now.y);

      // The start holds a mode of the amplitude a with the weight a rate / (shift - rate).
      BlockVector weighted = now.y, image = now.y;
      system.residual(weighted, now.t, now.y);
      system.solve_with_jacobian(image, weighted, least_amplitude * size / range_of_a_shift);
      const double length = system.norm(image);
      if (!(length > 0 && std::isfinite(length)))
        return 0;

      OrthonormalBasis V(system, now.y, n_arnoldi_steps + 1);
      V.extend(image);
      Matrix       H = Matrix::Zero(n_arnoldi_steps + 1, n_arnoldi_steps);
      Eigen::Index m = 0;
      for (; m < std::min(n_arnoldi_steps, V.size()); ++m)
        {
          system.apply_inertia(weighted, V.vector(m));
          system.solve_with_jacobian(image, weighted, solve_accuracy / shift);
          const Eigen::VectorXd column = shift * V.extend(image);
          H.col(m).head(column.size()) = column;
        }
      if (!H.allFinite())
        return 0;

      const Eigen::EigenSolver<Matrix> ritz(H.topLeftCorner(m, m));
      const Eigen::MatrixXcd           modes = ritz.eigenvectors();
      const Eigen::VectorXcd           weights =
        modes.partialPivLu().solve(length * Eigen::VectorXcd::Unit(m, 0));

      double fastest = 0;
      for (Eigen::Index i = 0; i < m; ++i)
        {
          const std::complex<double> value = ritz.eigenvalues()[i];
          const double               rate  = shift * (1. - 1. / value).real();

          // The modes that do not grow have their eigenvalues in the disc over [0, 1].
          const double margin      = std::abs(value - 0.5) - 0.5;
          const double uncertainty = H(m, m - 1) * std::abs(modes(m - 1, i));
          if (margin > std::max(2 * uncertainty, 1 / range_of_a_shift) &&
              std::abs(weights[i] / (value - 1.)) > least_amplitude * size)
            fastest = std::max(fastest, rate);
        }
      return fastest;
    }
  } // namespace

  double
  fastest_growth(const ScaledSystem &system,
                 const State        &now,
                 const double        bound,
                 const double        least_rate)
  {
    Assert(least_rate > 0 && std::isfinite(bound), dealii::ExcMessage("The search must end."));
    try
      {
        for (double top = bound; top > least_rate; top *= shift_over_rate / range_of_a_shift)
          if (const double rate = fastest_growth_below(system, now, shift_over_rate * top);
              rate > 0)
            return std::min(rate, bound);
      }
    catch (const SingularMatrix &)
      {
        // The shift has met the rate of a mode that the solution does not contain.
      }
    return 0;
  }

  GrowthWatch::GrowthWatch(const ScaledSystem &system,
                           const Safeguards   &safeguards,
                           GrowthState        &state)
    : system(system)
    , safeguards(safeguards)
    , state(state)
  {
  }

  bool
  GrowthWatch::update(const State        &now,
                      const unsigned long step_number,
                      const double        step_size,
                      const bool          is_last_chance)
  {
    const double bound = safeguards.growth_bound ? safeguards.growth_bound(now) : 0;
    if ((now.t - state.time) * state.rate > lifetime_of_a_rate)
      state = {};
    state.rate = std::min(state.rate, bound);
    if (!(step_size * bound > 1 && std::isfinite(bound)))
      return false;

    const bool is_outdated = is_last_chance ||
                             bound > bound_growth_between_searches * state.bound ||
                             step_number > step_growth_between_searches * state.step_number;
    if (!is_outdated && !(step_size > step_growth_between_searches * state.step_size))
      return false;

    // Where a coefficient nearly vanishes, its derivative gives modes that grow at any rate and amount to nothing.
    const Lag lag(safeguards, now, true);
    // Otherwise the latest search has seen all faster modes.
    const bool   is_whole = is_outdated || state.rate > 0;
    const double top      = is_whole ? bound : std::min(bound, 1 / state.step_size);

    // Each shift covers a fixed range, so the last reaches beyond what this step needs.
    const double range = range_of_a_shift / shift_over_rate,
                 least_rate =

                   top / std::pow(range, std::ceil(std::log(top * step_size) / std::log(range)));
    const double rate = fastest_growth(system, now, top, 1 / step_size);
    state             = {rate,
             is_whole ? bound : state.bound,
             rate > 0 ? step_size : 1 / least_rate,
                         now.t,
             is_whole ? step_number : state.step_number};
    return true;
  }
} // namespace lbrfd
