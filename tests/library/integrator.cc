#include <lbrfd/exceptions.h>
#include <lbrfd/time/integrator.h>

#include <Eigen/LU>
#include <gtest/gtest.h>

#include <random>

namespace
{
  using namespace lbrfd;
  using Eigen::Matrix2d;
  using Eigen::Vector2d;

  /// Two blocks of one entry each.
  BlockVector
  pack(const Vector2d &value)
  {
    BlockVector y(2, 1);
    y(0) = value[0];
    y(1) = value[1];
    return y;
  }

  Vector2d
  unpack(const BlockVector &y)
  {
    return {y(0), y(1)};
  }

  /// y' = g(t, y), with the Jacobian J(y).
  OdeSystem
  make_system(const std::function<Vector2d(double, const Vector2d &)> &g,
              const std::function<Matrix2d(const Vector2d &)>         &J,
              const bool                                               is_linear)
  {
    const auto inverse = std::make_shared<Matrix2d>();
    OdeSystem  system;
    system.is_linear = is_linear;
    system.residual  = [g](BlockVector &dst, const double t, const BlockVector &y) {
      dst = pack(g(t, unpack(y)));
    };
    system.setup_jacobian = [J, inverse](const double shift, double, const BlockVector &y, bool) {
      *inverse = (shift * Matrix2d::Identity() - J(unpack(y))).inverse();
    };
    system.solve_with_jacobian = [inverse](BlockVector &dst, const BlockVector &rhs, double) {
      dst = pack(*inverse * unpack(rhs));
    };
    return system;
  }

  /// z' = lambda z for z = y_0 + i y_1.
  OdeSystem
  spiral(const std::complex<double> lambda)
  {
    const Matrix2d J{{lambda.real(), -lambda.imag()}, {lambda.imag(), lambda.real()}};
    return make_system([J](double, const Vector2d &y) { return Vector2d(J * y); },
                       [J](const Vector2d &) -> const Matrix2d & { return J; },
                       true);
  }

  Vector2d
  integrate(const OdeSystem &system, const TimeSettings &settings, const Vector2d &start)
  {
    Integrator integrator(system, settings, pack(start));
    while (!integrator.finished())
      integrator.advance();
    EXPECT_EQ(integrator.time(), settings.end);
    return unpack(integrator.solution());
  }

  TEST(Integrator, Bdf4BlowsUpWhereLbrfd63Decays)
  {
    // The angle is 78.7 degrees, between BDF4's 73.4 and 80.4 of lbrfd(6,3).
    const OdeSystem system = spiral({-40, 200});
    EXPECT_GT(integrate(system, {10, 1000, Scheme(4, 4)}, {1, 0}).norm(), 1e10);
    EXPECT_LT(integrate(system, {10, 1000, Scheme(6, 3)}, {1, 0}).norm(), 1e-5);
  }

  TEST(Integrator, SeesThatItsJacobianIsFarTooStiff)
  {
    // y is held at 1 until t = 0.3, and then y' = y^2.
    const auto time   = std::make_shared<double>();
    OdeSystem  system = make_system(
      [](const double t, const Vector2d &y) -> Vector2d {
        return t < 0.3 ? Vector2d(1e14 * (1 - y.array())) : y.cwiseAbs2();
      },
      [time](const Vector2d &y) -> Matrix2d {
        return (*time < 0.3 ? Vector2d(-1e14, -1e14) : 2 * y).asDiagonal();
      },
      false);
    system.setup_jacobian = [time, set_up = system.setup_jacobian](const double       shift,
                                                                   const double       t,
                                                                   const BlockVector &y,
                                                                   const bool         exact) {
      set_up(shift, *time = t, y, exact);
    };
    EXPECT_NEAR(integrate(system, {0.8, 800, Scheme(6, 3)}, {1, 1})[0], 2, 5e-3);
  }

  TEST(Integrator, ReproducesPolynomialsOfItsOrderForAnyStablePair)
  {
    std::mt19937                           generator(11);
    std::uniform_real_distribution<double> uniform(0, 1);
    for (unsigned int n = 1; n <= 20; ++n)
      for (unsigned int d = 1; d <= std::min(n, 5U); ++d)
        {
          const Scheme scheme(n, d);
          const double p = scheme.order(), root = uniform(generator),
                       stiffness = std::pow(10, 6 * uniform(generator));
          const auto exact       = [=](const double t) {
            return Vector2d::Constant(std::pow(t - root, p));
          };
          const Matrix2d J = Vector2d(-1, -stiffness).asDiagonal();
          const auto     g = [=](const double t, const Vector2d &y) -> Vector2d {
            return J * (y - exact(t)) + Vector2d::Constant(p * std::pow(t - root, p - 1));
          };
          const Vector2d y =
            integrate(make_system(
                        g, [J](const Vector2d &) -> const Matrix2d & { return J; }, true),
                      {1, 25, scheme},
                      exact(0));
          EXPECT_LT((y - exact(1)).norm(), 1e-11) << scheme.name();
        }
  }

  TEST(Integrator, RadauStepsFollowThePadeApproximant)
  {
    const std::complex<double> z(-3, 2);
    const std::complex<double> expected =
      (1. + z * 0.4 + z * z / 20.) / (1. - z * 0.6 + z * z * 0.15 - z * z * z / 60.);
    const Vector2d y = integrate(spiral(z), {1, 1, Scheme(1, 1), Startup::radau}, {1, 0});
    EXPECT_NEAR(std::abs(std::complex(y[0], y[1]) - expected), 0, 1e-14);
  }

  TEST(Integrator, AdaptsToAStiffNonlinearProblem)
  {
    // Kaps's problem, with the solution (exp(-2t), exp(-t)).
    const auto g = [](double, const Vector2d &y) {
      return Vector2d(-100002 * y[0] + 1e5 * y[1] * y[1], y[0] - y[1] * (1 + y[1]));
    };
    const auto J = [](const Vector2d &y) {
      return Matrix2d{{-100002, 2e5 * y[1]}, {1, -1 - 2 * y[1]}};
    };
    for (const double tolerance : {1e-4, 1e-8})
      {
        const Vector2d y = integrate(
          make_system(g, J, false), {3, 1, Scheme(6, 3), Startup::coupled, tolerance}, {1, 1});
        EXPECT_LT((y - Vector2d(std::exp(-6), std::exp(-3))).norm(), tolerance);
      }
  }

  TEST(Integrator, GivesTheStabilityFigures)
  {
    const Integrator integrator(spiral(-1), {}, pack({1, 0}));
    EXPECT_NEAR(integrator.stability_angle(), 80.394530, 2e-6);
    EXPECT_NEAR(integrator.g_stability().value().eta, 0.207659, 2e-6);
  }

  TEST(Integrator, GNormOfBdf2)
  {
    Integrator integrator(spiral(-1), {1, 10, Scheme(2, 2)}, pack({1, 0}));
    integrator.advance();
    const double older = integrator.solution()(0);
    integrator.advance();
    const double newer = integrator.solution()(0);
    EXPECT_NEAR(integrator.g_norm_squared().value(),
                (newer * newer + std::pow(2 * newer - older, 2)) / 4,
                1e-12);
  }

  TEST(Integrator, RefusesWhatCannotWork)
  {
    EXPECT_THROW(Integrator(spiral(-1), {1, 10, Scheme(7, 7)}, pack({1, 0})), InputError);
    EXPECT_THROW(Integrator(spiral(-1), {1, 10, Scheme(2, 2), Startup::exact}, pack({1, 0})),
                 InputError);
    EXPECT_THROW(Integrator(spiral(-1), {-1}, pack({1, 0})), InputError);
    EXPECT_THROW(Integrator(OdeSystem(), {}, pack({1, 0})), InputError);
  }

  TEST(Integrator, StaysAtItsLastAcceptedValueIfTheSystemThrows)
  {
    for (unsigned int last_call = 0; last_call < 40; ++last_call)
      {
        OdeSystem    system  = spiral(-1);
        unsigned int n_calls = 0;
        system.residual =
          [&, residual = system.residual](BlockVector &dst, const double t, const BlockVector &y) {
            if (n_calls++ == last_call)
              throw RunError("no data");
            residual(dst, t, y);
          };
        TimeSettings settings;
        settings.tolerance = 1e-8;
        std::optional<Integrator> integrator;
        double                    accepted = 0;
        const auto                run      = [&] {
          for (integrator.emplace(system, settings, pack({1, 0})); !integrator->finished();
               accepted = integrator->time())
            integrator->advance();
        };
        EXPECT_THROW(run(), RunError);
        EXPECT_NEAR(integrator ? integrator->time() : 0, accepted, 1e-15) << last_call;
      }
  }
} // namespace
