#include <lbrfd/equations/mixed/local_terms.h>

namespace lbrfd
{
  LocalTerms::LocalTerms(const std::deque<Forms> &forms, std::vector<FieldPointer> given_reactions)
    : walls(forms[0].setting)
    , discretization(forms[0].discretization)
    , model(forms[0].setting.model)
    , reactions(std::move(given_reactions))
  {
    AssertDimension(reactions.size(), model.fields.size());

    // A function in C++ may list slopes in directions that the mesh lacks.
    const auto derivatives_of = [&](const Field &field, const Variable from = Variable::x) {
      std::vector<Derivative> found;
      for (const Variable variable : solution_variables_of(field))
        if (const FieldVariable by = as_field_variable(variable).value();
            variable >= from && by.direction.value_or(0) < discretization.space->dimension)
          if (const FieldPointer derivative = field.derivative(variable); !derivative->is_zero())
            {
              found.push_back({by, derivative});
              if (by.direction && !model.is_of_the_paper())
                gradients.try_emplace(by.field, forms[by.field]);
            }
      return found;
    };

    slopes = derivatives_of(*model.potential);
    for (const auto &[row, slope] : slopes)
      for (const auto &[column, weight] : derivatives_of(*slope, row.variable()))
        weights.push_back({{false, row, column, nullptr}, weight});
    for (unsigned int field = 0; field < reactions.size(); ++field)
      if (reactions[field])
        for (const auto &[column, weight] : derivatives_of(*reactions[field]))
          weights.push_back({{true, {field, {}}, column, nullptr}, weight});

    std::vector<FieldPointer> functions;
    for (const Derivative &slope : slopes)
      functions.push_back(slope.field);
    std::remove_copy(reactions.begin(), reactions.end(), std::back_inserter(functions), nullptr);
    integrands = FieldGroup(functions);
  }

  std::function<void(Batch &)>
  LocalTerms::lifter(const State &state) const
  {
    std::map<unsigned int, std::vector<Vector>> lifted;
    for (const auto &[field, gradient] : gradients)
      lifted[field] = gradient(state.t, state.y.block(field));
    return [lifted = std::move(lifted)](Batch &batch) {
      for (const auto &[field, gradient] : lifted)
        for (unsigned int d = 0; d < gradient.size(); ++d)
          batch.set(slope_of_field(field, d), batch.values(gradient[d]));
    };
  }

  LocalTerms::Values
  LocalTerms::operator()(const State &state) const
  {
    const CellLayout &layout = discretization.layout;

    Values                values{std::vector<std::optional<Vector>>(reactions.size()),
                  std::vector<std::optional<Vector>>(reactions.size())};
    std::vector<Vector>   tested(slopes.size());
    std::vector<Vector *> integrals;
    for (Vector &integral : tested)
      {
        integral.reinit(layout.partitioner);
        integrals.push_back(&integral);
      }
    for (unsigned int field = 0; field < reactions.size(); ++field)
      if (reactions[field])
        integrals.push_back(&values.reactions[field].emplace(layout.partitioner));
    if (!integrals.empty())
      discretization.for_each_batch(state.t, [&, lift = lifter(state)](Batch &batch) {
        lift(batch);
        const Eigen::ArrayXXd samples = batch.integrands(integrands, state.y);
        for (std::size_t i = 0; i < integrals.size(); ++i)
          batch.add_integrals(*integrals[i], samples.col(i));
      });

    // M mu = (dF/dw, q) + sum_d D_d^T M^-1 (dF/dg_d, q)
    for (std::size_t s = 0; s < slopes.size(); ++s)
      {
        const auto [field, direction] = slopes[s].by;
        std::optional<Vector> &mu     = values.potentials[field];
        if (!direction && !mu)
          mu.emplace().swap(tested[s]);
        else if (!direction)
          *mu += tested[s];
        else
          {
            discretization.inverse_mass.vmult(tested[s], tested[s]);
            gradients.at(field).transposes[*direction]->vmult_add(
              mu ? *mu : mu.emplace(layout.partitioner), tested[s]);
          }
      }
    for (unsigned int field = 0; field < reactions.size(); ++field)
      if (std::optional<Vector> &mu = values.potentials[field]; walls.depends_on(field))
        walls.add_force(mu ? *mu : mu.emplace(layout.partitioner), field, state);
    for (std::optional<Vector> &mu : values.potentials)
      if (mu)
        discretization.inverse_mass.vmult(*mu, *mu);
    return values;
  }

  double
  LocalTerms::energy(const State &state) const
  {
    if (model.potential->is_zero())
      return walls.value(state);
    const auto   lift     = lifter(state);
    const Matrix sums     = discretization.collect(state.t, 1, [&](Batch &batch, double *sum) {
      lift(batch);
      *sum = (batch.integrand(*model.potential, state.y) * batch.weights()).sum();
    });
    const double of_cells = discretization.layout.ranks.sum(sums.sum());
    return of_cells + walls.value(state);
  }

  std::vector<LocalTerms::Coupling>
  LocalTerms::couplings(const State &state) const
  {
    std::vector<Coupling> all;
    for (auto &[fields, matrix] : walls.curvatures(state))
      all.push_back({false,
                     {fields.first, {}},
                     {fields.second, {}},
                     std::make_shared<BlockDiagonal>(std::move(matrix))});
    if (weights.empty())
      return all;
    const auto   lift  = lifter(state);
    const Matrix table = discretization.tabulate(
      state.t, weights.size(), [&](Batch &batch, Eigen::Ref<Matrix> results) {
        lift(batch);
        for (std::size_t w = 0; w < weights.size(); ++w)
          results.col(w) = batch.integrand(*weights[w].second, state.y);
      });
    for (std::size_t w = 0; w < weights.size(); ++w)
      {
        Coupling   coupling  = weights[w].first;
        const bool is_lifted = gradients.count(coupling.column.field) > 0;
        coupling.matrix      = std::make_shared<BlockDiagonal>(discretization.weighted_mass(
          table.col(w).array(), is_lifted ? std::nullopt : coupling.column.direction));
        all.push_back(coupling);
        if (!coupling.is_reaction && coupling.row.variable() != coupling.column.variable())
          all.push_back({false, coupling.column, coupling.row, coupling.matrix});
      }
    return all;
  }
} // namespace lbrfd
