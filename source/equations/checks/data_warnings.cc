#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/space/finding.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// A coefficient whose samples miss its mean on a cell by more than this share of its largest
    /// size is not resolved.
    constexpr double missed_mean = 0.02;

    std::optional<std::string>
    uncovered_point(const DataSet &data, const Discretization &discretization)
    {
      const unsigned int dim = discretization.space->dimension;
      return search(discretization, 0, [&](const Batch &batch) -> std::optional<Finding> {
        for (Eigen::Index q = 0; q < batch.weights().size(); ++q)
          {
            DataSet::Place x{};
            for (unsigned int d = 0; d < dim; ++d)
              x[d] = batch.arguments[component(Variable::x, d)][q];
            if (!data.covers(x))
              return Finding{0, describe_point(x, dim)};
          }
        return {};
      });
    }

    /// The largest difference between the sampled and the integrated mean on a cell, as a share.
    double
    sampling_error(const Field &field, const SystemOnMesh &setting)
    {
      const Matrix found = setting.discretization->collect(0, 2, [&](Batch &batch, double *result) {
        for (unsigned int w = 0; w < setting.model.fields.size(); ++w)
          batch.set(value_of_field(w),
                    sample(*setting.model.fields[w].initial_value,
                           batch.arguments,
                           batch.weights().size()));
        const Array samples = sample(field, batch.arguments, batch.weights().size());
        result[0] =
          batch.cell_means(batch.integrand_in_pieces(field, 1) - samples).abs().maxCoeff();
        result[1] = samples.abs().maxCoeff();
      });
      const Ranks &ranks = setting.discretization->layout.ranks;
      const double error = ranks.max(found.row(0).maxCoeff());
      return error / std::max(ranks.max(found.row(1).maxCoeff()), error);
    }
  } // namespace

  std::vector<std::string>
  warnings_of_data(const SystemOnMesh &setting)
  {
    std::vector<std::string> warnings;
    for (const auto &[name, origin, data] : setting.model.data)
      if (const std::optional<std::string> point = uncovered_point(*data, *setting.discretization))
        warnings.push_back(origin + ": the data do not cover the mesh, as at " + *point +
                           ". There they have their nearest value.");

    if (setting.discretization->scrutiny.kinds != 0)
      return warnings;

    std::map<std::string, FieldPointer> sampled;
    const auto                          add = [&](const FieldPointer &field) {
      if (!data_in(*field).empty())
        sampled.emplace(field->origin(), field);
    };
    std::for_each(setting.system.coefficients.begin(), setting.system.coefficients.end(), add);
    for (const auto &conditions : setting.parts)
      for (const BoundaryCondition *boundary : conditions)
        for (const FieldPointer &datum : boundary->functions())
          add(datum);
    for (const auto &[origin, field] : sampled)
      if (const double error = sampling_error(*field, setting); error > missed_mean)
        warnings.push_back(
          (boost::format(
             "%s: this entry is sampled at the quadrature points, but its data are finer, "
             "so its mean on a cell is off by up to %.0f%%. Refine the mesh, or smooth the data.") %
           origin % (100 * error))
            .str());
    return warnings;
  }
} // namespace lbrfd
