#include <lbrfd/equations/checks/local_rates.h>

namespace lbrfd
{
  LocalRates::LocalRates(const SpatialOperator &spatial_operator)
    : spatial_operator(spatial_operator)
    , discretization(spatial_operator.discretization)
    , model(spatial_operator.model)
    , curvature(model.potential->derivative(Variable::u)->derivative(Variable::u))
    , reaction_rate(model.source->derivative(Variable::u))
  {
    for (unsigned int d = 0; d < discretization.space->dimension; ++d)
      if (const Variable slope = component(Variable::u_x, d); model.source->depends_on(slope))
        velocity.push_back(model.source->derivative(slope));
  }

  Array
  LocalRates::shortest_waves(const Batch &batch) const
  {
    // (k + 1)^4 / h^2
    const FunctionSpace &space = *discretization.space;
    const Array volumes = batch.weights().reshaped(Eigen::AutoSize, batch.n_cells).colwise().sum();
    return std::pow(space.degree + 1, 4) * volumes.pow(-2. / space.dimension);
  }

  double
  LocalRates::growth_bound(const State &state) const
  {
    if (curvature->is_zero() && !depends_on_solution(*model.source))
      return spatial_operator.extra_rate;

    const Matrix bounds = discretization.collect(state.t, 1, [&](Batch &batch, double *bound) {
      batch.bind(state.u, !velocity.empty());
      const auto at_points = [&](const Field &field) {
        // A derivative may lack a value where the field has one, and that is no error.
        Array values(batch.weights().size());
        field.evaluate(batch.arguments, values.size(), values.data());
        return values;
      };
      const Array M = at_points(*model.mobility).max(0), kappa = at_points(*model.stiffness);

      // The best wave has lambda = -F'' / (2 kappa).
      Array rates = M * at_points(*curvature).min(0).square() / (4 * kappa);
      if (!reaction_rate->is_zero())
        rates += at_points(*reaction_rate);

      // A speed b gives at most b k - M kappa k^4 < (b^4 / (8 M kappa))^(1/3) to the wave number k.
      for (const FieldPointer &component : velocity)
        {
          const Array b = at_points(*component).abs();
          const Array k = (b / (8 * M * kappa + std::numeric_limits<double>::min())).pow(1. / 3);
          rates += b * k.min(std::sqrt(shortest_waves(batch).maxCoeff()));
        }
      *bound = rates.isFinite().select(rates, 0).maxCoeff();
    });
    return std::max(0., discretization.layout.ranks.max(bounds.maxCoeff())) +
           spatial_operator.extra_rate;
  }

  Eigen::ArrayXXd
  LocalRates::damping(Batch &batch, const double shift, const Vector &u) const
  {
    batch.bind(u, !velocity.empty());
    const auto positive_mean = [&](const Field &field, const double sign) {
      Array values(batch.weights().size());
      field.evaluate(batch.arguments, values.size(), values.data());
      return batch.cell_means((sign * values).max(0));
    };
    const Array base = shift + positive_mean(*reaction_rate, -1),
                M = positive_mean(*model.mobility, 1), kappa = positive_mean(*model.stiffness, 1),
                convexity = positive_mean(*curvature, 1);

    // The constant, the longest wave, the shortest, and one between.
    const double longest  = std::pow(discretization.volume, -2. / discretization.space->dimension);
    const Array  shortest = shortest_waves(batch);
    Eigen::ArrayXXd lambda(batch.n_cells, 4);
    lambda << 0 * shortest, Array::Constant(batch.n_cells, longest), (longest * shortest).sqrt(),
      shortest;
    return ((lambda.colwise() * (M * kappa)).colwise() + M * convexity)
             .cwiseProduct(lambda)
             .colwise() +
           base;
  }

  double
  LocalRates::softening(const double shift, const State &then, const State &now) const
  {
    Assert(shift > 0, dealii::ExcMessage("The Jacobian has not been set up."));
    const Matrix factors = discretization.collect(now.t, 1, [&](Batch &batch, double *factor) {
      Batch                 old(discretization, batch.first_cell, batch.n_cells, then.t);
      const Eigen::ArrayXXd ratios = damping(old, shift, then.u) / damping(batch, shift, now.u);
      *factor                      = ratios.isFinite().select(ratios, 1).maxCoeff();
    });
    return discretization.layout.ranks.max(factors.maxCoeff());
  }
} // namespace lbrfd
