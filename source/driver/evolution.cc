#include <lbrfd/driver/evolution.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/equilibrium.h>
#include <lbrfd/space/transfer.h>

namespace lbrfd
{
  std::shared_ptr<const CaseOnMesh>
  on_adapted_mesh(const Case &input, Domain domain)
  {
    try
      {
        return std::make_shared<CaseOnMesh>(input, std::move(domain));
      }
    catch (const InputError &cause)
      {
        throw RunError(std::string("the mesh cannot adapt: ") + cause.what());
      }
  }

  Evolution::Evolution(std::shared_ptr<const CaseOnMesh> first, const Problem &problem)
    : on_mesh(std::move(first))
    , current{problem.operators->equations.get(), &on_mesh->probes}
    , operators(problem.operators)
    , sizes_of_data(problem.sizes_of_data)
  {
  }

  void
  Evolution::start(IntegratorState state, const Warn &warn)
  {
    Assert(!integrator, dealii::ExcMessage("It has started already."));
    const TimeSettings &time = on_mesh->input.time;
    const Safeguards    safeguards =
      guardian.emplace(*operators, sizes_of_data, time, warn).safeguards();
    integrator.emplace(
      operators->ode_system(), time, std::move(state), safeguards, operators->field_structure());
  }

  void
  Evolution::move_to(std::shared_ptr<const CaseOnMesh> next)
  {
    earlier_counts = counts();
    integrator.reset();
    guardian.reset();
    operators.reset();
    current   = {};
    on_mesh   = std::move(next);
    operators = std::make_shared<Operators>(*on_mesh);
    current   = {operators->equations.get(), &on_mesh->probes};
  }

  void
  Evolution::change_mesh(Domain domain, IntegratorState state, const double error, const Warn &warn)
  {
    std::shared_ptr<const CaseOnMesh> next = on_adapted_mesh(on_mesh->input, std::move(domain));
    state.carry_over(Transfer(*on_mesh->domain.discretization, *next->domain.discretization),
                     error);
    move_to(std::move(next));

    // A startup takes the algebraic fields of its one value for true.
    if (History &history = state.history;
        history.values.size() == 1 && on_mesh->input.model.has_equilibrium())
      solve_equilibrium(history.values[0],
                        history.time(),
                        *operators->equations,
                        *make_solver(on_mesh->plan, *operators->equations, true));
    start(std::move(state), warn);
  }

  SolverCounts
  Evolution::counts() const
  {
    const SolverCounts own = operators ? operators->solver->counts : SolverCounts();
    return {earlier_counts.n_factorizations + own.n_factorizations,
            earlier_counts.n_solves + own.n_solves,
            earlier_counts.n_iterations + own.n_iterations};
  }
} // namespace lbrfd
