#include <lbrfd/equations/checks/orientations.h>
#include <lbrfd/space/finding.h>

#include <Eigen/Eigenvalues>
#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// An anisotropy is tried in so many directions, with slopes of this size. Only the terms that read the direction count there.
    constexpr std::size_t n_directions = 2000;
    constexpr double      small_slope  = 1e-9;

    /// An energy such as |grad u| is flat along the slope, so round-off decides the sign there.
    constexpr double round_off_of_direction = 1e-6;

    /// Evenly spread, by the golden angle on a sphere.
    Coordinates
    direction_number(const std::size_t i, const unsigned int dim)
    {
      const double share = (double(i) + 0.5) / n_directions, height = dim == 3 ? 2 * share - 1 : 0,
                   angle  = dim == 3 ? M_PI * (3 - std::sqrt(5)) * double(i) :
                                       2 * M_PI * double(i) / n_directions,
                   radius = std::sqrt(1 - height * height);
      return {radius * std::cos(angle), dim == 1 ? 0 : radius * std::sin(angle), height};
    }
  } // namespace

  std::optional<std::string>
  missing_orientation(const System::MatrixRule &rule,
                      const SystemOnMesh       &setting,
                      const State              &state,
                      const unsigned int        field)
  {
    const unsigned int dim  = setting.discretization->space->dimension;
    const auto         look = [&](Batch &batch) -> std::optional<Finding> {
      for (const auto &[place, function] : rule.entries)
        batch.bind(*function, state.y);
      Samples samples(batch.arguments.at(0));
      for (unsigned int d = 0; d < dim; ++d)
        samples.set(slope_of_field(field, d),
                    Array::NullaryExpr(n_directions, [&](const Eigen::Index i) {
                      return small_slope * direction_number(i, dim)[d];
                    }));
      std::vector<Matrix> matrices(n_directions, Matrix::Zero(rule.rows.size(), rule.rows.size()));
      for (const auto &[place, function] : rule.entries)
        if (rule.rows[place.first].first == field && rule.rows[place.second].first == field)
          {
            const Array values = sample(*function, samples.arguments, n_directions);
            for (std::size_t i = 0; i < n_directions; ++i)
              matrices[i](place.first, place.second) = values[i];
          }
      std::optional<Finding> worst;
      for (std::size_t i = 0; i < n_directions; ++i)
        if (const double least =
              matrices[i].allFinite() ?
                        matrices[i].selfadjointView<Eigen::Lower>().eigenvalues().minCoeff() /
                  matrices[i].norm() :
                        0;
            - least > (worst ? worst->weight + round_off_of_direction : round_off_of_direction))
          {
            const Coordinates normal = direction_number(i, dim);
            worst                    = {-least,
                                        (boost::format("(%.2f, %.2f") % normal[0] % normal[1]).str() +
                                          (dim == 3 ? (boost::format(", %.2f)") % normal[2]).str() : ")")};
          }
      return worst;
    };
    const std::optional<std::string> normal = search(*setting.discretization, 0, [&](Batch &batch) {
      return batch.first_cell == 0 ? look(batch) : std::nullopt;
    });
    if (!normal)
      return {};
    return rule.entries.begin()->second->origin() +
           ": the anisotropy is so strong that an interface of " +
           setting.model.fields[field].name + " with the normal " + *normal +
           " has a negative stiffness and would break into corners, so the equation is "
           "ill-posed. For 1 + e cos(m angle), keep e below 1/(m^2 - 1), or give the field a "
           "Curvature stiffness";
  }
} // namespace lbrfd
