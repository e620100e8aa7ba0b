#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/operators.h>
#include <lbrfd/equations/mixed/mixed_equations.h>
#include <lbrfd/equations/plate/plate_equations.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/equilibrium.h>

namespace lbrfd
{
  namespace
  {
    std::unique_ptr<const Equations>
    make_equations(const Setup &on_mesh)
    {
      const RunInput  &input = on_mesh.input;
      const ExtraTerms terms = input.hooks.assemble_terms ?
                                 input.hooks.assemble_terms(on_mesh.space(), input.model) :
                                 ExtraTerms();
      if (input.model.is_plate())
        return std::make_unique<PlateEquations>(on_mesh.setting, terms);
      return std::make_unique<MixedEquations>(on_mesh.setting, input.penalties, terms);
    }

    BlockVector
    consistent_initial_value(const FirstSetup &checked, const Equations &equations)
    {
      BlockVector y = checked.projected_initial_value;
      if (!checked.input.system->has_algebraic_field())
        return y;
      try
        {
          solve_equilibrium(y, 0, equations, *make_solver(checked.plan, equations, true));
        }
      catch (const RunError &error)
        {
          throw InputError(error.what());
        }
      return y;
    }
  } // namespace

  Operators::Operators(const Setup &on_mesh)
    : Operators(make_equations(on_mesh), on_mesh.plan)
  {
  }

  Operators::Operators(std::unique_ptr<const Equations> given_equations, const SolverChoice &choice)
    : equations(std::move(given_equations))
    , solver(make_solver(choice, *equations))
  {
  }

  InitialState::InitialState(const FirstSetup                &checked,
                             std::shared_ptr<const Operators> given_operators)
    : operators(std::move(given_operators))
    , initial_value(consistent_initial_value(checked, *operators->equations))
    , sizes_of_data(Balance::sizes_at(*operators->equations, {0, initial_value}))
  {
    if (const auto verdict = Balance(*operators->equations, sizes_of_data)({0, initial_value});
        verdict && verdict->is_fatal)
      throw InputError(verdict->text);
    if (checked.input.analysis == Analysis::steady && operators->equations->traits.is_loose)
      throw InputError(
        checked.input.parameters.get("Analysis").origin + ": nothing holds the " +
        (checked.input.dimension == 1 ? "beam" : "plate") +
        " in place, so it has no steady state: it can still move or turn as a rigid body. Clamp or "
        "support more of its boundary, or add Equation/Point supports");
    operators->solver->counts = {};
  }

  OdeSystem
  Operators::ode_system() const
  {
    const Discretization &discretization = equations->discretization;

    OdeSystem system;
    system.is_linear  = equations->traits.is_symmetric_linear;
    system.apply_mass = [&discretization](BlockVector &dst, const BlockVector &src) {
      for (unsigned int field = 0; field < src.n_blocks(); ++field)
        discretization.mass->vmult(dst.block(field), src.block(field));
    };
    system.residual = [this](BlockVector &dst, const double t, const BlockVector &y) {
      equations->residual(dst, {t, y, lagged});
    };
    system.setup_jacobian = [this, &discretization](const double       shift,
                                                    const double       t,
                                                    const BlockVector &y,
                                                    const bool         exact) {
      stop_if_requested(discretization.layout.ranks);
      solver->setup(shift, {t, y, lagged}, exact);
    };
    system.solve_with_jacobian =
      [this, &discretization](BlockVector &dst, const BlockVector &rhs, const double tolerance) {
        stop_if_requested(discretization.layout.ranks);
        solver->solve(dst, rhs, tolerance);
      };
    system.exact_solution = [this, &discretization](BlockVector &y, const double t) {
      for (unsigned int field = 0; field < y.n_blocks(); ++field)
        y.block(field) = discretization.project(*equations->model.fields[field].exact_solution, t);
    };
    return system;
  }

  FieldStructure
  Operators::field_structure() const
  {
    FieldStructure structure;
    for (const FieldTraits &field : equations->traits.fields)
      structure.is_algebraic.push_back(field.is_algebraic);
    structure.use_weights = [this](const std::vector<double> &weights) {
      solver->weights = weights;
    };
    structure.norm = [this](const Vector &u) { return equations->discretization.mass->norm(u); };
    return structure;
  }
} // namespace lbrfd
