#include <lbrfd/equations/checks/growth_bound.h>
#include <lbrfd/equations/checks/local_rates.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  namespace
  {
    /// The waves that are tried differ by this factor in s, and so miss the peak by
    /// less than the second.
    constexpr double wave_spacing = 2;
    constexpr double missed_peak  = 1.25;

    /// A value that is not finite counts as zero.
    std::pair<double, double>
    finite_range(Eigen::Ref<Array> values)
    {
      if (!std::isfinite(values.sum()))
        values = values.isFinite().select(values, 0);
      return {values.minCoeff(), values.maxCoeff()};
    }
  } // namespace

  GrowthBound::GrowthBound(const Equations &equations)
    : equations(equations)
    , walls(*equations.setting)
  {
    const auto add_row =
      [&](const bool is_source, const FieldVariable &row, const Field &function) {
        for (const Variable variable : solution_variables_of(function))
          if (const FieldPointer entry = function.derivative(variable);
              !entry->is_zero() && (is_source || variable >= row.variable()))
            entries.push_back({is_source, row, as_field_variable(variable).value(), entry});
      };
    const Model &model = equations.model;
    for (const Variable variable : solution_variables_of(*model.potential))
      add_row(false, as_field_variable(variable).value(), *model.potential->derivative(variable));
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      add_row(true, {field, {}}, *model.fields[field].source);

    if (model.is_of_the_paper())
      return;
    for (const Entry &entry : entries)
      coefficients.push_back(entry.function);
    for (const Unknown &field : model.fields)
      coefficients.insert(coefficients.end(),
                          {field.mobility, field.stiffness, field.curvature_stiffness});
    std::vector<FieldPointer> members;
    std::copy_if(coefficients.begin(),
                 coefficients.end(),
                 std::back_inserter(members),
                 [](const FieldPointer &function) { return !is_constant(*function); });
    varying = FieldGroup(members);
  }

  double
  GrowthBound::operator()(const State &state) const
  {
    const bool   is_of_the_paper = equations.model.is_of_the_paper();
    const double bound           = !is_of_the_paper ? of_system(state) :
                                   entries.empty()  ? 0 :
                                                      of_the_paper(state);
    return std::max(0., bound) + equations.traits.rate_of_extra_terms + walls.rate_of_growth(state);
  }

  double
  GrowthBound::of_the_paper(const State &state) const
  {
    const Discretization &discretization = equations.discretization;
    const Unknown        &u              = equations.model.fields[0];

    const Matrix bounds = discretization.collect(state.t, 1, [&](Batch &batch, double *bound) {
      const Array M     = batch.evaluate(*u.mobility, state.y).max(0),
                  kappa = batch.evaluate(*u.stiffness, state.y);
      Array rates       = Array::Zero(M.size());
      for (const Entry &entry : entries)
        if (const Array values = batch.evaluate(*entry.function, state.y); !entry.is_source)
          // The best wave has s = -F'' / (2 kappa).
          rates += M * values.min(0).square() / (4 * kappa);
        else if (!entry.column.direction)
          rates += values;
        else
          {
            // A speed b gives at most b k - M kappa k^4 < (b^4 / (8 M kappa))^(1/3)
            // to the wave number k.
            const Array b     = values.abs(),
                        cubes = b / (8 * M * kappa + std::numeric_limits<double>::min());
            const double largest =
              std::min(std::cbrt(cubes.maxCoeff<Eigen::PropagateNumbers>()),
                       std::sqrt(shortest_waves(batch, *discretization.space).maxCoeff()));
            rates += b * largest;
          }
      // A derivative may lack a value where the field has one, and that is no error.
      *bound = std::isfinite(rates.sum()) ? rates.maxCoeff() :
                                            rates.isFinite().select(rates, 0).maxCoeff();
    });
    return discretization.layout.ranks.max(bounds.maxCoeff());
  }

  double
  GrowthBound::of_system(const State &state) const
  {
    const Discretization &discretization = equations.discretization;
    const Ranks          &ranks          = discretization.layout.ranks;

    // For each function minus its least value, and its greatest. Then the shortest wave.
    const Eigen::Index n = coefficients.size();
    const Matrix       extremes =
      discretization.collect(state.t, 2 * n + 1, [&](Batch &batch, double *extreme) {
        Eigen::ArrayXXd table = batch.evaluate(varying, state.y);
        for (Eigen::Index f = 0, column = 0; f < n; ++f)
          {
            double least = 0, greatest = 0;
            if (!is_constant(*coefficients[f]))
              std::tie(least, greatest) = finite_range(table.col(column++));
            else if (const double value = coefficients[f]->value(); std::isfinite(value))
              least = greatest = value;
            extreme[2 * f]     = -least;
            extreme[2 * f + 1] = greatest;
          }
        extreme[2 * n] = shortest_waves(batch, *discretization.space).maxCoeff();
      });
    Array largest = extremes.rowwise().maxCoeff();
    if (discretization.layout.n_owned_cells() == 0)
      largest.setConstant(-HUGE_VAL);
    ranks.max(largest.data(), largest.size());
    Eigen::Array2Xd ranges = largest.head(2 * n).reshaped(2, n);
    ranges.row(0) *= -1;

    double bound = rate_of_wave(0, ranges);
    for (double s = std::pow(discretization.volume, -2. / discretization.space->dimension);
         s < wave_spacing * largest[2 * n];
         s *= wave_spacing)
      bound = std::max(bound, rate_of_wave(s, ranges));

    // A negative stiffness may let only a narrow band of waves grow.
    for (Eigen::Index c = entries.size(); c < n; c += 3)
      if (ranges(0, c + 1) < 0 && ranges(0, c + 2) > 0)
        bound = std::max(bound, rate_of_wave(-ranges(0, c + 1) / (2 * ranges(0, c + 2)), ranges));
    return missed_peak * bound;
  }

  double
  GrowthBound::rate_of_wave(const double s, const Eigen::Array2Xd &ranges) const
  {
    const std::vector<FieldTraits> &traits = equations.traits.fields;
    const Eigen::Index              n      = traits.size();

    // The most that a coefficient can add to the rate of its own field, in which it has this sign.
    const auto most = [&](const Eigen::Index field, const Eigen::Index column, const double sign) {
      return sign * traits[field].longest_wave < 0 ||
                 (sign < 0 && traits[field].longest_wave == 0) ?
               -ranges(0, column) :
               ranges(1, column);
    };

    // What -mu and the sources give. Terms between fields count with their size.
    Matrix forces = Matrix::Zero(n, n), rates = forces;
    for (std::size_t e = 0; e < entries.size(); ++e)
      {
        const auto &[is_source, row, column, function] = entries[e];
        const double waves =
          (row.direction ? std::sqrt(s) : 1) * (column.direction ? std::sqrt(s) : 1);
        const double size   = waves * ranges.col(e).abs().maxCoeff();
        Matrix      &matrix = is_source ? rates : forces;
        if (row.variable() == column.variable())
          matrix(row.field, row.field) += row.direction ?
                                            waves * std::max(most(row.field, e, -1), 0.) :
                                            most(row.field, e, is_source ? 1 : -1);
        else
          matrix(row.field, column.field) += size;
        if (!is_source && row.field != column.field)
          matrix(column.field, row.field) += size;
      }
    for (Eigen::Index i = 0; i < n; ++i)
      {
        const Eigen::Index c = entries.size() + 3 * i;
        forces(i, i) += s * most(i, c + 1, -1) - s * s * ranges(0, c + 2);
        const double waves = equations.model.fields[i].dynamics == Dynamics::conserved ? s : 1;
        for (Eigen::Index j = 0; j < n; ++j)
          rates(i, j) += waves * std::max(ranges(forces(i, j) > 0 ? 1 : 0, c), 0.) * forces(i, j);
      }

    // A field in equilibrium passes on at once what it gets.
    for (Eigen::Index e = 0; e < n; ++e)
      if (traits[e].is_algebraic)
        {
          const double resistance =
            std::max(std::abs(rates(e, e)), std::abs(traits[e].longest_wave));
          if (resistance > 0)
            rates += Matrix(rates.col(e) * rates.row(e) / resistance);
          rates.row(e).setZero();
          rates.col(e).setZero();
        }
    return rates.allFinite() ? rates.eigenvalues().real().maxCoeff() : 0;
  }
} // namespace lbrfd
