#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/terms/evaluation.h>

namespace lbrfd
{
  Evaluation::Evaluation(const Terms &terms, const State &state)
    : Operands(terms.forms.discretization, state)
    , terms(terms)
  {
    AssertDimension(state.y.n_blocks(), terms.system.fields.size());
  }

  Vector
  Evaluation::make(const FieldVariable &part)
  {
    if (part.direction &&
        (!terms.system.lifts_slopes() || *part.direction >= discretization.space->dimension))
      return Operands::make(part);

    Vector result = discretization.layout.make_vector();
    if (part.direction)
      {
        const auto &[gradient, loads] = terms.lifting(part.field);
        gradient.matrices[*part.direction]->vmult_add(result, (*this)[value_of_field(part.field)]);
        loads[*part.direction].add_to(result, *this);
      }
    else
      owned(result) = -owned(residual(part.field));
    discretization.inverse_mass.vmult(result, result);
    return result;
  }

  const Vector &
  Evaluation::integrals(const Law &law)
  {
    if (const auto known = tested.find(&law); known != tested.end())
      return known->second;

    const Terms::Pass &pass = terms.passes[terms.pass_of_law.at(&law)];
    make_all(pass.operands);
    std::vector<Vector *> sums;
    for (const Law *member : pass.laws)
      sums.emplace_back(&tested[member])->reinit(discretization.layout.partitioner);
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      bind(batch, pass.operands);
      const Eigen::ArrayXXd samples = batch.integrands(pass.functions, state.y);
      for (std::size_t i = 0; i < sums.size(); ++i)
        batch.add_integrals(*sums[i], samples.col(i));
    });
    return tested.at(&law);
  }

  void
  Evaluation::add_divergence(Vector &dst, const unsigned int number)
  {
    const Terms::OfEquation &workers = terms.equation(number);
    for (const Diffusion &diffusion : workers.diffusions)
      diffusion.add_to(dst, *this);
    for (const FluxTerm &flux : terms.system.equations[number].fluxes)
      for (unsigned int d = 0; d < flux.components.size(); ++d)
        {
          Vector projected;
          projected.reinit(dst, true);
          discretization.inverse_mass.vmult(projected, integrals(flux.components[d]));
          terms.gradient(flux.is_open).transposes[d]->vmult_add(dst, projected, -1);
        }
    for (const Damping &damping : workers.dampings)
      damping.add_to(dst, *this);
    if (workers.clamp)
      workers.clamp->add_to(dst, *this);

    // The fluxes between cells are known to cancel, but for round-off that long runs would add up.
    if (workers.is_closed)
      owned(dst) -= dot(discretization.one, dst) / discretization.volume *
                    owned(discretization.basis_integrals);
    workers.inflows.add_to(dst, *this);
  }

  void
  Evaluation::residual(Vector &dst, const unsigned int number)
  {
    const System::Equation  &equation = terms.system.equations[number];
    const Terms::OfEquation &workers  = terms.equation(number);
    add_divergence(dst = 0, number);
    for (const auto &[stage, rate] : equation.decays)
      owned(dst) += rate * owned(residual(stage));
    for (const Law &source : equation.sources)
      owned(dst) += owned(integrals(source));
    if (workers.extra)
      workers.extra->vmult_add(dst, state.y.block(equation.field), -1);
    workers.forcing.add_to(dst, state.t);
  }

  const Vector &
  Evaluation::residual(const unsigned int number)
  {
    const auto [entry, is_new] = residuals.try_emplace(number);
    if (is_new)
      {
        entry->second.reinit(state.y.block(0), true);
        residual(entry->second, number);
      }
    return entry->second;
  }

  std::shared_ptr<const BlockDiagonal>
  Evaluation::weighted_mass(const FieldPointer &function, const std::optional<unsigned int> d)
  {
    std::shared_ptr<const BlockDiagonal> &known = masses[{function, d}];
    if (known)
      return known;
    if (is_constant(*function) && !d)
      return known = std::make_shared<BlockDiagonal>(*discretization.mass * function->value());

    const Variables operands = terms.operands_of(*function);
    make_all(operands);
    const Matrix table =
      discretization.tabulate(state.t, 1, [&](Batch &batch, Eigen::Ref<Matrix> results) {
        bind(batch, operands);
        results = batch.integrand(*function, state.y);
      });
    return known =
             std::make_shared<BlockDiagonal>(discretization.weighted_mass(table.col(0).array(), d));
  }

  double
  Evaluation::energy_of_walls()
  {
    const Forms &forms = terms.forms;
    for (const std::vector<FieldPointer> &walls : terms.system.energy.walls)
      for (const FieldPointer &wall : walls)
        make_all(solution_variables_of(*wall));
    double sum = 0;
    for (const FaceValues &face : discretization.boundary_faces)
      for (const FieldPointer &wall : terms.system.energy.walls[forms.setting.part(face)])
        sum += (face.evaluate(
                  *wall,
                  samples(face,
                          solution_variables_of(*wall),
                          [&](const Vector &w) { return trace(face, 0, discretization.layout, w); })
                    .arguments) *
                face.weights)
                 .sum();
    return sum;
  }

  double
  Evaluation::energy()
  {
    const System::Energy &parts   = terms.system.energy;
    double                squares = 0;
    for (const unsigned int stage : parts.derivatives)
      {
        const Terms::OfEquation &workers = terms.equation(stage);
        for (const Diffusion &diffusion : workers.diffusions)
          if (diffusion.term.of == terms.system.equations[stage].field)
            squares += diffusion.energy(*this);
        for (const Damping &damping : workers.dampings)
          squares += damping.energy(*this);
        if (workers.clamp)
          squares += workers.clamp->energy(*this);
      }
    for (const auto &[first, second] : parts.products)
      squares -= dot((*this)[value_of_field(first)], residual(second)) / 2;

    double local = energy_of_walls();
    if (!parts.density->is_zero())
      {
        const Variables operands = terms.operands_of(*parts.density);
        make_all(operands);
        local += discretization
                   .collect(state.t,
                            1,
                            [&](Batch &batch, double *sum) {
                              bind(batch, operands);
                              *sum =
                                (batch.integrand(*parts.density, state.y) * batch.weights()).sum();
                            })
                   .sum();
      }
    return squares + discretization.layout.ranks.sum(local);
  }
} // namespace lbrfd
