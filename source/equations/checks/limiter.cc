#include <lbrfd/equations/checks/admissibility.h>
#include <lbrfd/equations/checks/limiter.h>
#include <lbrfd/space/norms.h>

namespace lbrfd
{
  void
  limit_overshoots(Vector &u, const Discretization &discretization, const Model &model)
  {
    if (!model.potential->depends_on(Variable::u) && !model.mobility->depends_on(Variable::u))
      return;
    const CellLayout &layout     = discretization.layout;
    const Matrix      mobilities = discretization.collect(0, 1, [&](Batch &batch, double *largest) {
      *largest = batch.evaluate(*model.mobility, u).maxCoeff<Eigen::PropagateNumbers>();
    });
    const double      least_mobility =
      -negligible_mobility * layout.ranks.max(mobilities.maxCoeff<Eigen::PropagateNumbers>());
    const Matrix at_vertices = vertex_values(*discretization.space);

    discretization.for_each_batch(0, [&](const Batch &batch) {
      for (unsigned int c = batch.first_cell; c < batch.first_cell + batch.n_cells; ++c)
        {
          Batch        cell(discretization, c, 1, 0);
          auto         unknowns = layout.by_cell(u).col(c);
          const Array  inside = cell.values(u), corners = at_vertices * unknowns;
          const double least       = std::min(inside.minCoeff(), corners.minCoeff()),
                       largest     = std::max(inside.maxCoeff(), corners.maxCoeff());
          const auto is_admissible = [&](const double value) {
            cell.arguments[Variable::u].uniform = value;
            return std::isfinite(model.potential->value(cell.arguments)) &&
                   model.mobility->value(cell.arguments) >= least_mobility;
          };
          if (is_admissible(least) && is_admissible(largest))
            continue;

          const Array  data = cell.evaluate(*model.initial_value);
          const double mean = cell.cell_means(inside)[0];
          double       kept = 1;
          if (least < std::min(mean, data.minCoeff()))
            kept = (mean - data.minCoeff()) / (mean - least);
          if (largest > std::max(mean, data.maxCoeff()))
            kept = std::min(kept, (data.maxCoeff() - mean) / (largest - mean));
          kept = std::max(kept, 0.);
          unknowns =
            kept * unknowns + (1 - kept) * mean * layout.by_cell(discretization.one).col(c);
        }
    });
  }
} // namespace lbrfd
