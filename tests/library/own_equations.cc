// Equations that are written as the manual says, with nothing of our own forms but a Laplacian.

#include <lbrfd/driver/steady_state.h>
#include <lbrfd/solvers/modes.h>
#include <lbrfd/solvers/transforms.h>
#include <lbrfd/time/integrator.h>

#include <gtest/gtest.h>

#include "setting.h"

namespace
{
  using namespace lbrfd;

  /// u_t = Laplace u - 3 u + 6, of which the System knows the Laplacian.
  class Cooling : public Equations
  {
  public:
    explicit Cooling(std::shared_ptr<const SystemOnMesh> given_setting)
      : Equations(std::move(given_setting))
      , B(forms.unit_laplacian({Closure::flux}))
    {
    }

    void
    residual(BlockVector &dst, const State &state) const override
    {
      jacobian(state).vmult(dst, state.y);
      dst.block(0).sadd(-1, 6, discretization.basis_integrals);
    }

    OperatorChain
    jacobian(const State & /*state*/) const override
    {
      OperatorChain chain(discretization.layout, discretization.mass, 1);
      chain.nodes[0].links = {{0, 1, {B, &B->interior}}, {0, 3, nullptr, discretization.mass}};
      return chain;
    }

    double
    energy(const State & /*state*/) const override
    {
      return 0;
    }

  private:
    const std::shared_ptr<const Laplacian> B;
  };

  TEST(OwnEquations, RunWithEachSolverAndAnalysis)
  {
    ModelText text;
    text.fields[0].dynamics           = Dynamics::nonconserved;
    text.fields[0].initial_value.text = "cos(pi*x)";
    text.boundaries                   = {{{"all"}, "test", BoundaryType::no_flux}};
    const auto setting =
      make_equations(text, make_box({0, 0}, {1, 1}, {4, 3}, false), {}, 2, 5)->setting;
    const Discretization &space = *setting->discretization;

    for (const std::string kind : {"direct", "iterative", "transforms"})
      {
        SolverChoice choice;
        choice.iterative   = kind == "iterative";
        choice.transforms  = kind == "transforms";
        choice.spare_bytes = 1e9;
        const Operators operators(std::make_unique<Cooling>(setting), choice);
        BlockVector     y = space.layout.make_fields(1);
        y.block(0)        = space.project(*setting->model.fields[0].initial_value, 0);

        TimeSettings time;
        time.end       = 0.1;
        time.tolerance = 1e-7;
        Integrator integrator(operators.ode_system(), time, y);
        while (!integrator.finished())
          integrator.advance();
        Vector error = integrator.solution().block(0);
        error.add(
          -std::exp(-0.1 * (M_PI * M_PI + 3)), y.block(0), -2 * (1 - std::exp(-0.3)), space.one);
        EXPECT_LT(space.mass->norm(error), 1e-6) << kind;

        const std::vector<Mode> modes =
          least_modes(*operators.equations, *operators.solver, {0, y}, 2);
        EXPECT_NEAR(modes[0].rate, 3, 1e-6) << kind;
        EXPECT_NEAR(modes[1].rate, 3 + M_PI * M_PI, 1e-6) << kind;

        find_steady_state(y, operators, {}, 0, false);
        y.block(0).add(-2, space.one);
        EXPECT_LT(space.mass->norm(y.block(0)), 1e-8) << kind;
      }
  }
} // namespace
