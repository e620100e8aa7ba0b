#include <lbrfd/equations/checks/local_rates.h>

namespace lbrfd
{
  LocalRates::LocalRates(const ModelOnMesh &setting)
    : discretization(*setting.discretization)
    , model(setting.model)
    , added_stiffnesses(model.fields.size())
  {
    const auto second_derivative = [&](const Variable variable) {
      return model.potential->derivative(variable)->derivative(variable);
    };
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      {
        curvatures.push_back(second_derivative(value_of_field(field)));
        reaction_rates.push_back(model.fields[field].source->derivative(value_of_field(field)));
        for (unsigned int d = 0; d < discretization.space->dimension; ++d)
          if (model.potential->depends_on(slope_of_field(field, d)))
            added_stiffnesses[field].push_back(second_derivative(slope_of_field(field, d)));
      }
  }

  Array
  shortest_waves(const Batch &batch, const FunctionSpace &space)
  {
    // (k + 1)^4 / h^2
    const Array volumes = batch.weights().reshaped(Eigen::AutoSize, batch.n_cells).colwise().sum();
    return std::pow(space.degree + 1, 4) * (space.dimension == 1 ?
                                              volumes.square().inverse().eval() :
                                            space.dimension == 2 ? volumes.inverse().eval() :
                                                                   volumes.pow(-2. / 3).eval());
  }

  LocalRates::Symbol
  LocalRates::symbol(const unsigned int field,
                     const double       sign,
                     Batch             &batch,
                     const BlockVector &y,
                     const bool         keeps_signs) const
  {
    const auto mean = [&](const Field &function, const double factor, const double least) -> Array {
      if (is_constant(function))
        return Array::Constant(batch.n_cells, std::max(factor * function.value(), least));
      Array values = factor * batch.evaluate(function, y);
      if (!std::isfinite(values.sum()))
        values = values.isFinite().select(values, 0);
      return batch.cell_means(values.max(least));
    };
    const auto positive_mean = [&](const Field &function, const double factor) {
      return mean(function, factor, 0);
    };
    const double least = keeps_signs ? -HUGE_VAL : 0;

    const Unknown     &unknown = model.fields[field];
    const unsigned int lowest  = unknown.dynamics == Dynamics::conserved ? 1 : 0;
    const Array        kappa   = positive_mean(*unknown.stiffness, sign);

    Symbol result;
    result.mobility = positive_mean(*unknown.mobility, 1);
    result.leading =
      unknown.has_curvature() ? positive_mean(*unknown.curvature_stiffness, 1) : kappa;
    result.bare.setZero(batch.n_cells, unknown.order() / 2 + 1);
    result.bare.col(lowest + 1)          = result.mobility * kappa;
    result.bare.col(unknown.order() / 2) = result.mobility * result.leading;

    result.full = result.bare;
    result.full.col(0) += mean(*reaction_rates[field], -sign, least);
    result.full.col(lowest) += result.mobility * mean(*curvatures[field], sign, least);
    result.full.col(lowest + 1) = result.mobility * mean(*unknown.stiffness, sign, least);
    for (const FieldPointer &added : added_stiffnesses[field])
      result.full.col(lowest + 1) +=
        result.mobility * mean(*added, sign, least) / discretization.space->dimension;
    return result;
  }

  LocalRates::Symbol
  LocalRates::symbol(const unsigned int field, const double sign, const State &state) const
  {
    const unsigned int n_cells  = discretization.layout.n_owned_cells(),
                       n_powers = model.fields[field].order() / 2 + 1;

    Symbol all{Eigen::ArrayXXd(n_cells, n_powers),
               Eigen::ArrayXXd(n_cells, n_powers),
               Array(n_cells),
               Array(n_cells)};
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      const Symbol some                                     = symbol(field, sign, batch, state.y);
      all.bare.middleRows(batch.first_cell, batch.n_cells)  = some.bare;
      all.full.middleRows(batch.first_cell, batch.n_cells)  = some.full;
      all.mobility.segment(batch.first_cell, batch.n_cells) = some.mobility;
      all.leading.segment(batch.first_cell, batch.n_cells)  = some.leading;
    });
    return all;
  }

  LocalRates::Mean
  LocalRates::mean_symbol(const unsigned int field, const double sign, const State &state) const
  {
    // The sums of both polynomials, and the extremes of the mobility.
    const Eigen::Index n = model.fields[field].order() / 2 + 1;
    const Matrix       parts =
      discretization.collect(state.t, 2 * n + 2, [&](Batch &batch, double *part) {
        const Symbol some = symbol(field, sign, batch, state.y, true);
        Eigen::Map<Eigen::RowVectorXd>(part, 2 * n + 2) << some.bare.colwise().sum(),
          some.full.colwise().sum(), some.mobility.maxCoeff(), 1 / some.mobility.minCoeff();
      });
    const CellLayout &layout = discretization.layout;
    Array             means  = parts.topRows(2 * n).rowwise().sum() / layout.n_global_cells(),
          extremes           = parts.bottomRows(2).rowwise().maxCoeff();
    layout.ranks.sum(means.data(), means.size());
    layout.ranks.max(extremes.data(), extremes.size());
    return {means.head(n), means.tail(n), extremes[0] > 0 ? extremes.prod() : 1};
  }

  double
  LocalRates::softening(const double  shift,
                        const Traits &traits,
                        const State  &then,
                        const State  &now) const
  {
    Assert(shift > 0, dealii::ExcMessage("The Jacobian has not been set up."));
    const double longest = std::pow(discretization.volume, -2. / discretization.space->dimension);
    const Matrix factors = discretization.collect(now.t, 1, [&](Batch &batch, double *factor) {
      // The constant, the longest wave, the shortest, and one between.
      const Array     shortest = shortest_waves(batch, *discretization.space);
      Eigen::ArrayXXd waves(batch.n_cells, 4);
      waves << 0 * shortest, Array::Constant(batch.n_cells, longest), (longest * shortest).sqrt(),
        shortest;

      Batch old(discretization, batch.first_cell, batch.n_cells, then.t);
      for (unsigned int field = 0; field < model.fields.size(); ++field)
        {
          const FieldTraits &own     = traits.fields[field];
          const auto         damping = [&](Batch &points, const BlockVector &y) -> Eigen::ArrayXXd {
            const Eigen::ArrayXXd coefficients =
              symbol(field, own.longest_wave < 0 ? -1 : 1, points, y).full;
            Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(waves.rows(), waves.cols());
            for (Eigen::Index power = coefficients.cols(); power-- > 0;)
              sums = (sums * waves).colwise() + coefficients.col(power);
            return sums + (own.is_algebraic ? std::abs(own.longest_wave) : shift);
          };
          const Eigen::ArrayXXd ratios = damping(old, then.y) / damping(batch, now.y);
          *factor = std::max(*factor, ratios.isFinite().select(ratios, 1).maxCoeff());
        }
    });
    return discretization.layout.ranks.max(factors.maxCoeff());
  }
} // namespace lbrfd
