#include <lbrfd/equations/checks/admissibility.h>
#include <lbrfd/equations/checks/limiter.h>
#include <lbrfd/space/vertices.h>

namespace lbrfd
{
  namespace
  {
    /// Several fields may each lie within their range, and still leave the domain together. They
    /// then shrink by this factor, so often at most.
    constexpr double       further_shrinking = 0.8;
    constexpr unsigned int max_shrinkings    = 40;

    /// A function of the fields, and the least value that it may have.
    struct Constraint
    {
      FieldPointer function;
      double       least;

      /// For each point, whether it fails there.
      Eigen::ArrayX<bool>
      fails(const Arguments &arguments, const std::size_t n_points) const
      {
        const Array values = sample(*function, arguments, n_points);
        return !(values.isFinite() && values >= least);
      }
    };

    std::vector<Constraint>
    constraints_of(const SystemOnMesh &setting, const BlockVector &y)
    {
      const Discretization   &discretization = *setting.discretization;
      std::vector<Constraint> constraints;
      if (depends_on_solution(*setting.model.potential))
        constraints.push_back({setting.model.potential, -HUGE_VAL});
      for (const auto &entry : setting.system.conductances)
        if (const FieldPointer &conductance = entry.second.function;
            depends_on_solution(*conductance))
          {
            const Matrix largest = discretization.collect(0, 1, [&](Batch &batch, double *result) {
              *result = batch.evaluate(*conductance, y).maxCoeff<Eigen::PropagateNumbers>();
            });
            constraints.push_back(
              {conductance,
               -negligible_conductance *
                 discretization.layout.ranks.max(largest.maxCoeff<Eigen::PropagateNumbers>())});
          }
      return constraints;
    }

    /// The share of a field's variation on one cell that keeps it within the range of its data.
    double
    share_within_range(const Batch    &cell,
                       const Vertices &vertices,
                       const Vector   &u,
                       const Field    &initial_value)
    {
      const Array inside = cell.values(u), corners = vertices.values(cell, u),
                  data     = cell.evaluate(initial_value);
      const double least   = std::min(inside.minCoeff(), corners.minCoeff()),
                   largest = std::max(inside.maxCoeff(), corners.maxCoeff());
      const double mean    = cell.cell_means(inside)[0];

      double kept = 1;
      if (least < std::min(mean, data.minCoeff()))
        kept = (mean - data.minCoeff()) / (mean - least);
      if (largest > std::max(mean, data.maxCoeff()))
        kept = std::min(kept, (data.maxCoeff() - mean) / (largest - mean));
      return std::max(kept, 0.);
    }
  } // namespace

  void
  limit_overshoots(BlockVector &y, const SystemOnMesh &setting)
  {
    const std::vector<Constraint> constraints = constraints_of(setting, y);
    if (constraints.empty())
      return;
    const Discretization &discretization = *setting.discretization;
    const CellLayout     &layout         = discretization.layout;
    const Vertices        vertices(*discretization.space);

    // For each of some consecutive cells, whether a constraint fails in it.
    const auto failures =
      [&](const unsigned int first_cell, const unsigned int n_cells, const bool with_vertices) {
        Batch               batch(discretization, first_cell, n_cells, 0);
        const Samples       corners = vertices.samples(batch, y);
        Eigen::ArrayX<bool> found   = Eigen::ArrayX<bool>::Zero(n_cells);
        const auto          look    = [&](const Constraint &constraint,
                              const Arguments  &arguments,
                              const std::size_t n_points) {
          found = found || constraint.fails(arguments, n_points)
                             .reshaped(Eigen::AutoSize, n_cells)
                             .colwise()
                             .any()
                             .transpose();
        };
        for (const Constraint &constraint : constraints)
          {
            batch.bind(*constraint.function, y);
            look(constraint, batch.arguments, batch.weights().size());
            if (with_vertices && !depends_on_slopes(*constraint.function))
              look(constraint, corners.arguments, std::size_t(n_cells) * vertices.per_cell());
          }
        return found;
      };

    const auto limit = [&](const unsigned int c) {
      const Batch cell(discretization, c, 1, 0);
      Arguments   means = cell.arguments.at(0);
      for (unsigned int field = 0; field < y.n_blocks(); ++field)
        means[value_of_field(field)].uniform = cell.cell_means(cell.values(y.block(field)))[0];
      for (const Constraint &constraint : constraints)
        if (constraint.fails(means, 1)[0])
          return;

      const auto shrink = [&](const unsigned int field, const double kept) {
        auto unknowns = layout.by_cell(y.block(field)).col(c);
        unknowns      = kept * unknowns + (1 - kept) * means[value_of_field(field)].uniform *
                                       layout.by_cell(discretization.one).col(c);
      };
      for (unsigned int field = 0; field < y.n_blocks(); ++field)
        shrink(field,
               share_within_range(
                 cell, vertices, y.block(field), *setting.model.fields[field].initial_value));
      for (unsigned int i = 0; i < max_shrinkings && failures(c, 1, false)[0]; ++i)
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          shrink(field, further_shrinking);
    };

    discretization.for_each_batch(0, [&](const Batch &batch) {
      const Eigen::ArrayX<bool> found = failures(batch.first_cell, batch.n_cells, true);
      for (unsigned int c = 0; c < batch.n_cells; ++c)
        if (found[c])
          limit(batch.first_cell + c);
    });
  }
} // namespace lbrfd
