#include <lbrfd/scheme/rational.h>
#include <lbrfd/scheme/stability.h>

#include <Eigen/Eigenvalues>
#include <boost/math/constants/constants.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/numeric/ublas/lu.hpp>

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace lbrfd
{
  namespace
  {
    namespace ublas = boost::numeric::ublas;
    using boost::math::double_constants::pi;

    /// At the least eta the spectral factor has roots on the unit circle, and keeps only half of
    /// the working digits.
    using Real   = boost::multiprecision::cpp_bin_float_50;
    using Vector = std::vector<Real>;

    /// The place and value of the least of the local minima that the increasing grid reveals.
    template <typename Number, typename Function>
    std::pair<Number, Number>
    global_minimum(const Function &f, const std::vector<Number> &grid)
    {
      std::vector<Number> values(grid.size());
      std::transform(grid.begin(), grid.end(), values.begin(), f);

      std::pair<Number, Number> best(grid[0], values[0]);
      for (std::size_t i = 0; i < grid.size(); ++i)
        {
          const std::size_t left = i > 0 ? i - 1 : i, right = std::min(i + 1, grid.size() - 1);
          if (values[i] > values[left] || values[i] > values[right])
            continue;
          const auto refined = boost::math::tools::brent_find_minima(
            f, grid[left], grid[right], std::numeric_limits<Number>::digits);
          for (const auto &candidate : {std::pair(grid[i], values[i]), refined})
            if (candidate.second < best.second)
              best = candidate;
        }
      return best;
    }

    /// The coefficients c of Re(rho(z) z^-power) / |1 - z|^2 = c_0 + 2 sum_k c_k cos(k theta), at
    /// z = exp(i theta). The division is exact because rho(1) = 0.
    Vector
    reduced_real_part(const Vector &rho, const int power)
    {
      const int n = rho.size() - 1;
      Vector    real_part(n + 1), c(n + 2);
      for (int j = 0; j <= n; ++j)
        real_part[std::abs(j - power)] += j == power ? rho[j] : rho[j] / 2;
      for (int k = n; k > 0; --k)
        c[k - 1] = 2 * c[k] - c[k + 1] - real_part[k];
      c.resize(n);
      return c;
    }

    /// c_0 + 2 sum_k c_k cos(k theta) at x = cos(theta), by Clenshaw's recurrence.
    Real
    cosine_series(const Vector &c, const Real &x)
    {
      const Real two_x = 2 * x;
      Real       next = 0, after_next = 0;
      for (std::size_t k = c.size() - 1; k > 0; --k)
        after_next = std::exchange(next, c[k] + two_x * next - after_next);
      return c[0] + two_x * next - 2 * after_next;
    }

    Vector
    subtract_multiple(Vector a, const Real &eta, const Vector &b)
    {
      for (std::size_t k = 0; k < a.size(); ++k)
        a[k] -= eta * b[k];
      return a;
    }

    /// The least eta in [0, 1) for which the series a - eta b is nowhere negative. Its minimum is
    /// concave in eta, so Newton's method climbs to the first zero, or shows that there is none.
    std::optional<Real>
    least_multiplier(const Vector &a, const Vector &b)
    {
      Vector grid(16 * a.size() + 1);
      for (std::size_t i = 0; i < grid.size(); ++i)
        grid[i] = -std::cos(pi * i / (grid.size() - 1));

      for (Real eta = 0; eta < 1;)
        {
          const Vector series = subtract_multiple(a, eta, b);
          const auto [x, minimum] =
            global_minimum([&](const Real &x) { return cosine_series(series, x); }, grid);
          if (minimum > -1e-42)
            return eta;
          const Real slope = -cosine_series(b, x);
          if (slope <= 0)
            break;
          eta -= minimum / slope;
        }
      return std::nullopt;
    }

    /// The polynomial s with no root inside the unit circle and |s|^2 equal to the series c there.
    /// Wilson's iteration is Newton's method for sum_j s_j s_(j+k) = c_k. From a constant it always
    /// converges to this factor, gaining one bit a step if roots lie on the circle.
    Vector
    spectral_factor(const Vector &c)
    {
      const std::size_t m = c.size();
      Vector            s(m);
      s[0] = sqrt(c[0]);
      for (unsigned int iteration = 0; iteration < 200; ++iteration)
        {
          ublas::matrix<Real> jacobian(m, m, 0);
          ublas::vector<Real> update(m);
          for (std::size_t k = 0; k < m; ++k)
            {
              update[k] = c[k];
              for (std::size_t j = 0; j + k < m; ++j)
                {
                  update[k] -= s[j] * s[j + k];
                  jacobian(k, j) += s[j + k];
                  jacobian(k, j + k) += s[j];
                }
            }
          ublas::permutation_matrix<> pivots(m);
          ublas::lu_factorize(jacobian, pivots);
          ublas::lu_substitute(jacobian, pivots, update);

          for (std::size_t k = 0; k < m; ++k)
            s[k] += update[k];
          if (ublas::norm_inf(update) < 1e-18)
            return s;
        }
      throw std::logic_error("The spectral factorisation did not converge.");
    }

    /// Comparing the terms in y_i y_j of the identity gives
    /// G_ij = G_(i-1)(j-1) + r_i r_j - (rho_i mu_j + rho_j mu_i) / 2.
    Eigen::MatrixXd
    dahlquist_matrix(const Vector &rho, const Real &eta, const Vector &r)
    {
      const std::size_t n = rho.size() - 1;
      Vector            mu(n);
      mu[n - 1] = -eta;

      Eigen::MatrixXd G(n, n);
      for (std::size_t diagonal = 0; diagonal < n; ++diagonal)
        {
          Real entry = 0;
          for (std::size_t i = 0, j = diagonal; j < n; ++i, ++j)
            {
              entry += r[i] * r[j] - (rho[i] * mu[j] + rho[j] * mu[i]) / 2;
              G(i, j) = G(j, i) = entry.convert_to<double>();
            }
        }
      return G;
    }
  } // namespace

  std::complex<double>
  root_locus(const Scheme &scheme, const double theta)
  {
    const unsigned int         n         = scheme.n_steps();
    const std::complex<double> inverse_z = std::polar(1., -theta);
    std::complex<double>       sum       = 0;
    for (unsigned int j = 0; j <= n; ++j)
      sum = sum * inverse_z + scheme.differentiation_matrix(n, j);
    return sum;
  }

  double
  stability_angle(const Scheme &scheme)
  {
    if (!scheme.is_zero_stable())
      return 0;

    // The locus leaves the origin at a right angle. Stay away from there: round-off rules it.
    constexpr double    first = 0.01;
    std::vector<double> grid(64 * scheme.n_steps() + 1);
    for (std::size_t i = 0; i < grid.size(); ++i)
      grid[i] = first + (pi - first) * i / (grid.size() - 1);

    const auto angle = [&](const double theta) {
      return std::abs(std::arg(-root_locus(scheme, theta))) * 180 / pi;
    };
    const double alpha = global_minimum(angle, grid).second;

    // Where the locus crosses the negative axis, the minimum is a kink and is found less exactly.
    return alpha < 1e-3 ? 0 : std::min(alpha, 90.);
  }

  std::optional<GStability>
  g_stability(const Scheme &scheme)
  {
    if (!scheme.is_zero_stable())
      return std::nullopt;

    const unsigned int n = scheme.n_steps();
    Vector             rho;
    for (const exact::Rational &entry : exact::differentiation_row(n, scheme.blending_degree(), n))
      rho.push_back(Real(numerator(entry)) / Real(denominator(entry)));

    // On the unit circle Re(rho conj(mu)) = |1 - z|^2 (a - eta b) = |r|^2, so r = (1 - z) s.
    const Vector              a   = reduced_real_part(rho, n);
    const Vector              b   = reduced_real_part(rho, n - 1);
    const std::optional<Real> eta = least_multiplier(a, b);
    if (!eta)
      return std::nullopt;

    Vector r = spectral_factor(subtract_multiple(a, *eta, b));
    r.emplace_back(0);
    std::adjacent_difference(r.begin(), r.end(), r.begin());

    const Eigen::MatrixXd G           = dahlquist_matrix(rho, *eta, r);
    const Eigen::VectorXd eigenvalues = G.selfadjointView<Eigen::Lower>().eigenvalues();

    GStability result;
    result.eta = eta->convert_to<double>();
    for (const auto &row : G.rowwise())
      result.G.emplace_back(row.begin(), row.end());
    for (const Real &coefficient : r)
      result.r.push_back(coefficient.convert_to<double>());
    result.lambda_min = eigenvalues.minCoeff();
    result.lambda_max = eigenvalues.maxCoeff();
    result.tau_0      = 2 * result.lambda_min / (1 + result.eta * result.eta);
    return result;
  }
} // namespace lbrfd
