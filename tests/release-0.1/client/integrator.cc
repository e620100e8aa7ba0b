#include <lbrfd/algebra/vectors.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/time/integrator.h>
#include <lbrfd/time/ode_system.h>
#include <lbrfd/time/time_settings.h>

#include "check.h"

namespace
{
  using lbrfd::BlockVector;
  using lbrfd::Integrator;
  using lbrfd::OdeSystem;
  using lbrfd::Startup;
  using lbrfd::TimeSettings;

  static_assert(std::is_same_v<lbrfd::Vector, dealii::LinearAlgebra::distributed::Vector<double>>);
  static_assert(
    std::is_same_v<BlockVector, dealii::LinearAlgebra::distributed::BlockVector<double>>);

  /// Two blocks of one entry each.
  BlockVector
  pack(const double first, const double second)
  {
    BlockVector y(2, 1);
    y(0) = first;
    y(1) = second;
    return y;
  }

  /// 4 y' = (-4 y_0, -8 y_1), which from (1, 1) gives (exp(-t), exp(-2t)).
  OdeSystem
  decay()
  {
    const auto shift = std::make_shared<double>();
    OdeSystem  system;
    system.is_linear  = true;
    system.apply_mass = [](BlockVector &dst, const BlockVector &src) {
      dst = pack(4 * src(0), 4 * src(1));
    };
    system.residual = [](BlockVector &dst, double /*t*/, const BlockVector &y) {
      dst = pack(-4 * y(0), -8 * y(1));
    };
    system.setup_jacobian =
      [shift](const double value, double /*t*/, const BlockVector & /*y*/, bool /*exact*/) {
        *shift = value;
      };
    system.solve_with_jacobian =
      [shift](BlockVector &dst, const BlockVector &rhs, double /*tolerance*/) {
        dst = pack(rhs(0) / (4 * *shift + 4), rhs(1) / (4 * *shift + 8));
      };
    system.exact_solution = [](BlockVector &y, const double t) {
      y = pack(std::exp(-t), std::exp(-2 * t));
    };
    return system;
  }

  void
  check_equal_steps(const Startup startup)
  {
    Integrator first(decay(), {2, 200, lbrfd::Scheme(5, 2), startup, 0, 0}, pack(1, 1));
    CHECK(first.step_number() == 0 && first.time() == 0 && !first.finished());
    first.advance();

    Integrator moved(std::move(first)), integrator(decay(), {}, pack(0, 0));
    integrator = std::move(moved);
    while (!integrator.finished())
      {
        integrator.advance();
        const double t = integrator.time();
        CHECK(near(t, 0.01 * integrator.step_number()) && near(integrator.step_size(), 0.01));
        CHECK(near(integrator.solution()(1), std::exp(-2 * t), 1e-5));
        CHECK(near(integrator.solution_at(t - 0.004)(0), std::exp(0.004 - t), 1e-5));
      }
    CHECK(near(integrator.time(), 2) && near(integrator.stability_angle(), 88.21, 0.01));
  }

  void
  check_norms()
  {
    CHECK(near(decay().norm(pack(3, 4)), 10) && near(OdeSystem().norm(pack(3, 4)), 5));

    Integrator integrator(decay(), {1, 100, lbrfd::Scheme(2, 2)}, pack(1, 0));
    CHECK(!integrator.g_norm_squared());
    const std::optional<lbrfd::GStability> &stability = integrator.g_stability();
    CHECK(stability && near(stability->G[1][1], 1.25, 1e-6));
    integrator.advance();
    const double older = integrator.solution()(0);
    integrator.advance();
    const double newer = integrator.solution()(0);
    CHECK(near(integrator.g_norm_squared().value_or(0),
               newer * newer + std::pow(2 * newer - older, 2),
               1e-6));
  }

  /// y' = -2 t y^2 gives 1 / (1 + t^2).
  void
  check_adaptive_steps()
  {
    double    matrix = 0;
    OdeSystem system;
    CHECK(!system.is_linear);
    system.residual = [](BlockVector &dst, const double t, const BlockVector &y) {
      dst(0) = -2 * t * y(0) * y(0);
    };
    system.setup_jacobian = [&](const double shift, const double t, const BlockVector &y, bool) {
      matrix = shift + 4 * t * y(0);
    };
    system.solve_with_jacobian = [&](BlockVector &dst, const BlockVector &rhs, double) {
      dst(0) = rhs(0) / matrix;
    };

    TimeSettings settings;
    CHECK(settings.end == 1 && settings.n_steps == 100 && settings.scheme.name() == "lbrfd(6,3)");
    CHECK(settings.startup == Startup::coupled);
    CHECK(settings.tolerance == 0 && settings.maximum_step == 0);
    settings.end          = 30;
    settings.tolerance    = 1e-8;
    settings.maximum_step = 0.1;

    BlockVector y(1, 1);
    y(0) = 1;
    Integrator integrator(system, settings, y);
    while (!integrator.finished())
      {
        integrator.advance();
        CHECK(integrator.step_size() < 0.1001);
        CHECK(near(integrator.solution()(0), 1 / (1 + std::pow(integrator.time(), 2)), 1e-6));
      }
    CHECK(near(integrator.time(), 30));
  }

  void
  check_failures()
  {
    CHECK(throws<lbrfd::InputError>([] {
      return Integrator(decay(), {1, 10, lbrfd::Scheme(7, 7)}, pack(1, 1));
    }));
    CHECK(throws<lbrfd::RunError>([] {
      OdeSystem system = decay();
      system.residual  = [](BlockVector &dst, const double t, const BlockVector &y) {
        dst = pack(-4 * y(0), t < 0.5 ? -8 * y(1) : std::nan(""));
      };
      for (Integrator integrator(system, {}, pack(1, 1)); !integrator.finished();)
        integrator.advance();
    }));
  }
} // namespace

void
check_integrator()
{
  for (const Startup startup : {Startup::coupled, Startup::radau, Startup::exact})
    check_equal_steps(startup);
  check_norms();
  check_adaptive_steps();
  check_failures();
}
