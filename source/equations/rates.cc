#include <lbrfd/equations/rates.h>

namespace lbrfd
{
  double
  leading_coefficient(const ModelOnMesh &setting, const unsigned int field, const State &state)
  {
    const Discretization &discretization = *setting.discretization;
    const auto            mean           = [&](const Field &function) {
      return is_constant(function) ?
                                    std::abs(function.value()) :
                                    discretization.layout.ranks.sum(
                 (discretization.cell_means(function, state).abs() * discretization.cell_volumes())
                   .sum()) /
                 discretization.volume;
    };
    const Unknown &unknown = setting.model.fields[field];
    return mean(*unknown.mobility) *
           mean(unknown.has_curvature() ? *unknown.curvature_stiffness : *unknown.stiffness);
  }

  double
  diameter_of(const Discretization &discretization)
  {
    const unsigned int dim = discretization.space->dimension;
    const Matrix       vertices =
      discretization.space->map_points(unit_vertices(dim, discretization.space->simplex));
    Array extremes = Array::Constant(2 * dim, -HUGE_VAL);
    if (vertices.rows() > 0)
      extremes << vertices.colwise().maxCoeff().transpose(),
        -vertices.colwise().minCoeff().transpose();
    discretization.layout.ranks.max(extremes.data(), extremes.size());
    return (extremes.head(dim) + extremes.tail(dim)).matrix().norm();
  }

  double
  natural_rate(const ModelOnMesh &setting, const State &state)
  {
    const double diameter = diameter_of(*setting.discretization);
    double       least    = HUGE_VAL;
    for (unsigned int field = 0; field < setting.model.fields.size(); ++field)
      if (const Unknown &unknown = setting.model.fields[field];
          unknown.dynamics != Dynamics::equilibrium)
        if (const double rate =
              leading_coefficient(setting, field, state) / std::pow(diameter, unknown.order());
            rate > 0)
          least = std::min(least, rate);
    return std::isfinite(least) ? least : 1;
  }
} // namespace lbrfd
