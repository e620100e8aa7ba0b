#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/evolution.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/equilibrium.h>
#include <lbrfd/space/transfer.h>

namespace lbrfd
{
  std::shared_ptr<const Setup>
  on_adapted_mesh(const RunInput &input, Domain domain)
  {
    try
      {
        return std::make_shared<Setup>(input, std::move(domain));
      }
    catch (const InputError &cause)
      {
        throw RunError(std::string("the mesh cannot adapt: ") + cause.what());
      }
  }

  Evolution::Evolution(std::shared_ptr<const Setup> first, const InitialState &problem)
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
  Evolution::move_to(std::shared_ptr<const Setup> next)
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
    std::shared_ptr<const Setup> next = on_adapted_mesh(on_mesh->input, std::move(domain));
    state.carry_over(Transfer(*on_mesh->domain.discretization, *next->domain.discretization),
                     error);
    move_to(std::move(next));

    start_in_equilibrium(std::move(state), warn);
  }

  void
  Evolution::start_in_equilibrium(IntegratorState state, const Warn &warn)
  {
    const StopDeferral deferral;

    // A startup takes the algebraic fields of its one value for true.
    if (History &history = state.history;
        history.values.size() == 1 && on_mesh->input.system->has_algebraic_field())
      solve_equilibrium(history.values[0],
                        history.time(),
                        *operators->equations,
                        *make_solver(on_mesh->plan, *operators->equations, true));
    start(std::move(state), warn);
  }

  BlockVector
  Evolution::value_after(const Change &change) const
  {
    BlockVector y = change.time == integrator->time() ? integrator->solution() :
                                                        integrator->solution_at(change.time);
    if (change.value)
      {
        const Discretization &discretization = *on_mesh->domain.discretization;
        const BlockVector     operands =
          operators->equations->with_stages(*change.value, {change.time, y});
        Vector &assigned = y.block(change.field) = 0;
        discretization.for_each_batch(change.time, [&](Batch &batch) {
          batch.bind(*change.value, operands);
          const Array values = batch.integrand_in_pieces(*change.value, 1, discretization.scrutiny);
          if (Eigen::Index q = 0; !values.isFinite().minCoeff(&q))
            throw InputError(change.value->origin() + ": this is not finite at " +
                             describe_point(batch.arguments, q, discretization.space->dimension));
          batch.add_integrals(assigned, values);
        });
        discretization.inverse_mass.vmult(assigned, assigned);
      }
    return y;
  }

  void
  Evolution::apply(const Change &change, const Warn &warn)
  {
    IntegratorState   state = integrator->state();
    const BlockVector y     = value_after(change);
    if (change.model)
      {
        RunInput input = on_mesh->input;
        input.system   = std::make_shared<System>(lower(input.model = *change.model));
        move_to(std::make_shared<Setup>(std::move(input), on_mesh->domain));
      }
    state.restart(change.time, y);
    integrator.reset();
    start_in_equilibrium(std::move(state), warn);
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
