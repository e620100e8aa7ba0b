#include <lbrfd/scheme/stability.h>

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "reference_schemes.h"

namespace lbrfd
{
  namespace
  {
    /// |y_first, ..., y_(first+n-1)|_G^2
    double
    g_energy(const GStability &stability, const std::vector<double> &y, const std::size_t first)
    {
      double sum = 0;
      for (std::size_t i = 0; i < stability.G.size(); ++i)
        for (std::size_t j = 0; j < stability.G.size(); ++j)
          sum += y[first + i] * stability.G[i][j] * y[first + j];
      return sum;
    }

    /// A symmetric matrix is positive definite if elimination meets only positive pivots.
    bool
    is_positive_definite(std::vector<std::vector<double>> A)
    {
      for (std::size_t k = 0; k < A.size(); ++k)
        {
          if (!(A[k][k] > 0))
            return false;
          for (std::size_t i = k + 1; i < A.size(); ++i)
            for (std::size_t j = k + 1; j < A.size(); ++j)
              A[i][j] -= A[i][k] * A[k][j] / A[k][k];
        }
      return true;
    }

    std::vector<double>
    random_values(const unsigned int n, std::mt19937 &generator)
    {
      std::vector<double> values(n);
      for (double &value : values)
        value = std::uniform_real_distribution(-1., 1.)(generator);
      return values;
    }

    void
    expect_dahlquist_identity(const Scheme &scheme, const GStability &stability)
    {
      SCOPED_TRACE(scheme.name());
      EXPECT_TRUE(is_positive_definite(stability.G));

      const unsigned int n = scheme.n_steps();
      std::mt19937       generator(n);
      for (unsigned int trial = 0; trial < 20; ++trial)
        {
          const std::vector<double> y     = random_values(n + 1, generator);
          double                    rho_y = 0, r_y = 0;
          for (unsigned int j = 0; j <= n; ++j)
            {
              rho_y += scheme.differentiation_matrix(n, j) * y[j];
              r_y += stability.r[j] * y[j];
            }
          EXPECT_NEAR(rho_y * (y[n] - stability.eta * y[n - 1]),
                      g_energy(stability, y, 1) - g_energy(stability, y, 0) + r_y * r_y,
                      1e-12);
        }
    }
  } // namespace

  TEST(Stability, MatchesTheReferenceTable)
  {
    for (const ReferenceScheme &reference : reference_schemes)
      {
        SCOPED_TRACE(reference.name);
        const Scheme scheme    = Scheme::parse(reference.name);
        const auto   stability = g_stability(scheme);
        EXPECT_NEAR(stability_angle(scheme), reference.alpha, 1e-6);
        ASSERT_EQ(stability.has_value(), reference.eta.has_value());
        if (stability && reference.eta)
          {
            EXPECT_NEAR(stability->eta, *reference.eta, 1e-6);
            const bool misprinted = scheme.name() == "lbrfd(5,3)" || scheme.name() == "lbrfd(9,4)";
            EXPECT_EQ(std::abs(stability->eta - reference.published_eta) > 2e-6, misprinted);
          }
      }
  }

  // 4 (3/2 c - 2 b + 1/2 a) c = c^2 + (2c - b)^2 - b^2 - (2b - a)^2 + (c - 2b + a)^2
  TEST(Stability, GivesTheClassicalIdentityOfBdf2)
  {
    const GStability stability = g_stability(Scheme(2, 2)).value();
    const auto       near      = [](const std::vector<double> &values) {
      return testing::Pointwise(testing::DoubleNear(1e-15), values);
    };
    EXPECT_EQ(stability.eta, 0);
    EXPECT_THAT(stability.G[0], near({0.25, -0.5}));
    EXPECT_THAT(stability.G[1], near({-0.5, 1.25}));
    EXPECT_THAT(stability.r, near({0.5, -1, 0.5}));
    EXPECT_NEAR(stability.lambda_min, 0.75 - std::sqrt(0.5), 1e-15);
    EXPECT_NEAR(stability.lambda_max, 0.75 + std::sqrt(0.5), 1e-15);
    EXPECT_NEAR(stability.tau_0, 1.5 - std::sqrt(2.), 1e-15);
  }

  // The factor with its roots inside the circle would give 2.6e-9.
  TEST(Stability, ChoosesTheLargestMatrix)
  {
    EXPECT_NEAR(g_stability(Scheme(9, 4)).value().lambda_min, 8.8e-3, 1e-4);
  }

  TEST(Stability, IdentityHoldsForEveryPairUpTo13Steps)
  {
    for (unsigned int n = 1; n <= 13; ++n)
      for (unsigned int d = 0; d <= n; ++d)
        {
          const Scheme scheme(n, d);
          const auto   stability = g_stability(scheme);
          const bool   expected  = d == 0 ? n % 2 == 1 : d <= 3 || n <= 5 || (d == 4 && n >= 9);
          ASSERT_EQ(stability.has_value(), expected) << scheme.name();
          if (stability)
            expect_dahlquist_identity(scheme, *stability);
        }
  }

  TEST(Stability, IdentityHoldsForTheLongestSchemes)
  {
    for (const Scheme &scheme : {Scheme(31, 0), Scheme(32, 1), Scheme(32, 2), Scheme(32, 4)})
      expect_dahlquist_identity(scheme, g_stability(scheme).value());
  }

  // For y' = -lambda y the energy is |Y|_G^2 + tau lambda y^2 / 2.
  TEST(Stability, EnergyOfADecayingSolutionNeverGrows)
  {
    std::mt19937 generator(1);
    for (const Scheme &scheme : {Scheme(5, 2), Scheme(6, 3), Scheme(9, 4), Scheme(5, 5)})
      {
        const GStability   stability = g_stability(scheme).value();
        const unsigned int n         = scheme.n_steps();
        for (const double z : {1e-6, 1e-2, 1., 10., 1e3})
          {
            std::vector<double> y      = random_values(n, generator);
            const auto          energy = [&] {
              return g_energy(stability, y, y.size() - n) + z * y.back() * y.back() / 2;
            };
            for (unsigned int step = 0; step < 50; ++step)
              {
                const double before = energy();
                double       sum    = 0;
                for (unsigned int j = 0; j < n; ++j)
                  sum += scheme.differentiation_matrix(n, j) * y[step + j];
                y.push_back(-sum / (scheme.differentiation_matrix(n, n) + z));
                ASSERT_LE(energy(), before) << scheme.name() << " at " << z;
              }
          }
      }
  }

  TEST(Stability, NoPairWithDAbove5ButBdf6HasAStableSector)
  {
    for (unsigned int n = 7; n <= Scheme::max_steps; ++n)
      for (const unsigned int d : {6, 7})
        EXPECT_EQ(stability_angle(Scheme(n, d)), 0) << n << ", " << d;
  }
} // namespace lbrfd
