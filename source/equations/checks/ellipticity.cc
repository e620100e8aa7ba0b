#include <lbrfd/equations/checks/ellipticity.h>
#include <lbrfd/space/finding.h>

#include <Eigen/Eigenvalues>

#include <sstream>

namespace lbrfd
{
  Ellipticity::Ellipticity(const ModelOnMesh &setting)
    : setting(setting)
  {
    const Model &model = setting.model;
    for (const Variable variable : solution_variables_of(*model.potential))
      if (const auto [field, direction] = as_field_variable(variable).value();
          direction && !model.fields[field].has_curvature() &&
          model.fields[field].dynamics != Dynamics::equilibrium)
        slopes.push_back(variable);
    for (std::size_t i = 0; i < slopes.size(); ++i)
      {
        const FieldPointer force = model.potential->derivative(slopes[i]);
        for (std::size_t j = 0; j <= i; ++j)
          if (const FieldPointer entry = force->derivative(slopes[j]); !entry->is_zero())
            entries.emplace_back(i, j, entry);
      }
  }

  std::optional<std::string>
  Ellipticity::loss(const State &state) const
  {
    if (entries.empty())
      return {};
    const Model &model    = setting.model;
    const auto   field_of = [&](const std::size_t i) -> const Unknown   &{
      return model.fields[as_field_variable(slopes[i]).value().field];
    };

    return search(*setting.discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      Eigen::ArrayXXd stiffnesses(slopes.size(), batch.n_cells),
        means(entries.size(), batch.n_cells);
      for (std::size_t i = 0; i < slopes.size(); ++i)
        stiffnesses.row(i) = batch.cell_means(batch.evaluate(*field_of(i).stiffness));
      for (std::size_t e = 0; e < entries.size(); ++e)
        means.row(e) =
          batch.cell_means(batch.evaluate(*std::get<FieldPointer>(entries[e]), state.y));

      for (unsigned int c = 0; c < batch.n_cells; ++c)
        {
          // Scaled by the stiffnesses, so that the fields' units do not matter.
          Matrix lower = Matrix::Identity(slopes.size(), slopes.size());
          for (std::size_t e = 0; e < entries.size(); ++e)
            {
              const auto &[i, j, entry] = entries[e];
              lower(i, j) += means(e, c) / std::sqrt(stiffnesses(i, c) * stiffnesses(j, c));
            }
          if (!lower.allFinite())
            continue;
          const Eigen::SelfAdjointEigenSolver<Matrix> waves(lower);
          if (waves.eigenvalues()[0] > 0)
            continue;

          Eigen::Index worst = 0;
          waves.eigenvectors().col(0).cwiseAbs().maxCoeff(&worst);
          std::ostringstream text;
          text << model.potential->origin()
               << ": its gradient terms make the leading coefficient of " << field_of(worst).name
               << " negative near "
               << describe_point(batch.arguments,
                                 c * (batch.weights().size() / batch.n_cells),
                                 setting.discretization->space->dimension)
               << ", t = " << state.t
               << ", so the equation is ill-posed. Raise its Stiffness, or give it a Curvature "
                  "stiffness";
          return Finding{-waves.eigenvalues()[0], text.str()};
        }
      return {};
    });
  }
} // namespace lbrfd
