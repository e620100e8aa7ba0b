#include <lbrfd/equations/checks/local_rates.h>

namespace lbrfd
{
  LocalRates::LocalRates(const SystemOnMesh &setting)
    : discretization(*setting.discretization)
    , system(setting.system)
  {
  }

  Array
  shortest_waves(const Batch &batch, const Discretization &discretization)
  {
    // (k + 1)^4 / h^2
    return std::pow(discretization.space->degree + 1, 4) /
           discretization.cell_widths.segment(batch.first_cell, batch.n_cells).square();
  }

  LocalRates::Symbol
  LocalRates::symbol(const unsigned int field,
                     const double       sign,
                     Batch             &batch,
                     const BlockVector &y,
                     const bool         keeps_signs) const
  {
    const Eigen::ArrayXXd zeros =
      Eigen::ArrayXXd::Zero(batch.n_cells, system.fields[field].n_laplacians() + 1);
    Symbol result{zeros, zeros};
    for (const auto &[power, coefficient, is_bare] : system.fields[field].rates)
      {
        const bool is_uniform = is_constant(*coefficient);
        Array values = sign * (is_uniform ? Array::Constant(batch.n_cells, coefficient->value()) :
                                            batch.evaluate(*coefficient, y));
        if (!std::isfinite(values.sum()))
          values = values.isFinite().select(values, 0);
        const auto mean = [&](const Array &samples) {
          return is_uniform ? samples : batch.cell_means(samples);
        };

        const Array positive = is_bare || !keeps_signs ? mean(values.max(0)) : Array();
        result.full.col(power) += keeps_signs ? mean(values) : positive;
        if (is_bare)
          result.bare.col(power) += positive;
      }
    return result;
  }

  LocalRates::Symbol
  LocalRates::symbol(const unsigned int field, const double sign, const State &state) const
  {
    const Eigen::ArrayXXd table = Eigen::ArrayXXd::Zero(discretization.layout.n_owned_cells(),
                                                        system.fields[field].n_laplacians() + 1);
    Symbol                all{table, table};
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      const Symbol some                                    = symbol(field, sign, batch, state.y);
      all.bare.middleRows(batch.first_cell, batch.n_cells) = some.bare;
      all.full.middleRows(batch.first_cell, batch.n_cells) = some.full;
    });
    return all;
  }

  LocalRates::Mean
  LocalRates::mean_symbol(const unsigned int field, const double sign, const State &state) const
  {
    // The sums of both polynomials, and the extremes of the leading coefficient.
    const Eigen::Index n = system.fields[field].n_laplacians() + 1;
    const Matrix       parts =
      discretization.collect(state.t, 2 * n + 2, [&](Batch &batch, double *part) {
        const Symbol some = symbol(field, sign, batch, state.y, true);
        Eigen::Map<Eigen::RowVectorXd>(part, 2 * n + 2) << some.bare.colwise().sum(),
          some.full.colwise().sum(), some.bare.col(n - 1).maxCoeff(),
          1 / some.bare.col(n - 1).minCoeff();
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
    const double longest = std::pow(discretization.width, -2);
    const Matrix factors = discretization.collect(now.t, 1, [&](Batch &batch, double *factor) {
      // The constant, the longest wave, the shortest, and one between.
      const Array     shortest = shortest_waves(batch, discretization);
      Eigen::ArrayXXd waves(batch.n_cells, 4);
      waves << 0 * shortest, Array::Constant(batch.n_cells, longest), (longest * shortest).sqrt(),
        shortest;

      Batch old(discretization, batch.first_cell, batch.n_cells, then.t);
      for (unsigned int field = 0; field < system.fields.size(); ++field)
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
