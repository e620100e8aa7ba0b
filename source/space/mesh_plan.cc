#include <lbrfd/space/mesh_plan.h>

#include <unordered_map>

namespace lbrfd
{
  namespace
  {
    /// The error of a coarse cell says little about where in it the fine cells belong.
    constexpr unsigned int new_levels_per_plan = 2;
    constexpr unsigned int any_levels          = 64;

    /// A need passes so many faces at most, and only those that lie within 70 degrees of its way.
    constexpr unsigned int most_hops    = 8;
    constexpr double       least_cosine = 0.35;

    /// A feature that moves by less than this share of a cell counts as standing still.
    constexpr double idle_share = 0.25;

    /// Needs are rounded to this share of a level. Mirrored cells then fare alike,
    /// whatever the round-off.
    constexpr double need_resolution = 1. / 64;

    /// The least offset, to the resolution of the needs, for which a condition holds
    /// that stays true above.
    template <typename Condition>
    double
    least_offset(const Condition &holds)
    {
      double low = -double(any_levels), high = any_levels;
      while (high - low > need_resolution)
        (holds((low + high) / 2) ? high : low) = (low + high) / 2;
      return high;
    }
  } // namespace

  MeshPlanner::MeshPlanner(const Discretization &discretization,
                           const Array          &squares,
                           const Matrix         &travels)
    : tree(discretization.space->tree)
    , order(discretization.space->degree + 1)
  {
    AssertDimension(squares.size(), discretization.layout.n_owned_cells());
    const Array sizes = discretization.cell_widths;
    for (const CellKey key : discretization.space->cell_keys())
      {
        // The square on one cell falls as h^(2 order + dim).
        const std::size_t c    = cells.size();
        const double      need = tree.level(key) + std::log2(squares[c]) / (2 * order + tree.dim);
        Cell             &cell = cells.emplace_back(Cell{key,
                                             tree.level(key),
                                             squares[c],
                                             std::round(need / need_resolution) * need_resolution,
                                             {},
                                             0});
        if (travels.size() > 0)
          {
            Eigen::Map<Eigen::VectorXd>(cell.direction.data(), tree.dim) =
              travels.col(c).normalized();
            cell.reach = travels.col(c).norm() - idle_share * sizes[c];
          }
      }
    cells = discretization.layout.ranks.all_gather(cells);
    look_ahead(discretization);

    std::unordered_map<CellKey, double> greatest;
    for (const Cell &cell : cells)
      for (unsigned int level = 0; level < cell.level; ++level)
        {
          double &need =
            greatest.try_emplace(tree.ancestor(cell.key, level), cell.need).first->second;
          need = std::max(need, cell.need);
        }
    for (const Cell &cell : cells)
      {
        std::vector<float> &needs = needs_of_ancestors.emplace_back(cell.level);
        for (unsigned int level = 0; level < cell.level; ++level)
          needs[level] = greatest.at(tree.ancestor(cell.key, level));
      }
  }

  void
  MeshPlanner::look_ahead(const Discretization &discretization)
  {
    struct Link
    {
      std::array<std::size_t, 2> cells;
      std::array<double, 2>      depths;
      Coordinates                normal;
    };
    const CellLayout &layout = discretization.layout;
    std::vector<Link> links;
    for (const auto &face : discretization.interior_faces)
      links.push_back({{layout.global_cell(face.cells[0]), layout.global_cell(face.cells[1])},
                       face.depths,
                       face.normal});
    links = layout.ranks.all_gather(links);

    for (unsigned int hop = 0; hop < most_hops; ++hop)
      {
        const std::vector<Cell> before = cells;
        for (const Link &link : links)
          for (const unsigned int side : {0, 1})
            {
              const Cell  &from = before[link.cells[side]];
              Cell        &to   = cells[link.cells[1 - side]];
              const double cosine =
                (side == 0 ? 1 : -1) *
                std::inner_product(
                  link.normal.begin(), link.normal.end(), from.direction.begin(), 0.);
              if (const double reach = from.reach - cosine * link.depths[1 - side];
                  from.reach > 0 && cosine > least_cosine &&
                  std::pair(from.need, reach) > std::pair(to.need, to.reach))
                std::tie(to.need, to.direction, to.reach) =
                  std::tie(from.need, from.direction, reach);
            }
      }
  }

  unsigned int
  MeshPlanner::level_for(const std::size_t c, const double offset, const MeshGoal &goal) const
  {
    const Cell  &cell  = cells[c];
    unsigned int level = goal.may_coarsen ? goal.least_level : cell.level;
    while (level < goal.greatest_level &&
           (level < cell.level ? needs_of_ancestors[c][level] : cell.need) + offset > level)
      ++level;
    return level;
  }

  std::pair<double, double>
  MeshPlanner::predict(const double       offset,
                       const MeshGoal    &goal,
                       const unsigned int most_new_levels) const
  {
    double square = 0, n_cells = 0;
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        const int added =
          std::min(int(level_for(c, offset, goal)) - int(cells[c].level), int(most_new_levels));
        square += std::ldexp(cells[c].square, -2 * int(order) * added);
        n_cells += std::ldexp(1., int(tree.dim) * added);
      }
    return {std::sqrt(square), n_cells};
  }

  MeshPlan
  MeshPlanner::operator()(const MeshGoal &goal) const
  {
    Assert(goal.error > 0 && goal.least_level <= goal.greatest_level &&
             goal.greatest_level <= tree.last_level(),
           dealii::ExcMessage("The goal is void."));

    // What the finest cells cannot remove is no reason to refine all others.
    MeshGoal unlimited       = goal;
    unlimited.greatest_level = any_levels;
    double offset            = least_offset([&](const double trial) {
      return predict(trial, unlimited, any_levels).first <= goal.error;
    });

    MeshPlan   plan;
    const auto is_too_large = [&](const double trial) {
      return predict(trial, goal, new_levels_per_plan).second > goal.most_cells;
    };
    plan.lacks_cells = is_too_large(offset);
    if (plan.lacks_cells)
      offset = least_offset(is_too_large) - need_resolution;
    plan.error   = predict(offset, goal, any_levels).first;
    plan.n_cells = predict(offset, goal, new_levels_per_plan).second;

    std::vector<CellKey> leaves;
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        const Cell        &cell = cells[c];
        const unsigned int level =
          std::min(level_for(c, offset, goal), cell.level + new_levels_per_plan);
        plan.refines |= level > cell.level;

        std::size_t first = leaves.size();
        leaves.push_back(tree.ancestor(cell.key, std::min(level, cell.level)));
        for (unsigned int finer = cell.level; finer < level; ++finer)
          for (const std::size_t end = leaves.size(); first < end; ++first)
            for (unsigned int child = 0; child < tree.n_children(); ++child)
              leaves.push_back(tree.child(leaves[first], child));
      }
    plan.refined = tree.ancestors(leaves);
    return plan;
  }

  Matrix
  feature_velocities(const Discretization      &discretization,
                     const BlockVector         &y,
                     const BlockVector         &time_derivative,
                     const std::vector<double> &sizes)
  {
    // u_t + c . grad u = 0 gives c = -u_t grad u / |grad u|^2.
    AssertDimension(sizes.size(), y.n_blocks());
    Matrix velocities =
      Matrix::Zero(discretization.space->dimension, discretization.layout.n_owned_cells());
    discretization.for_each_batch(0, [&](const Batch &batch) {
      auto  own       = velocities.middleCols(batch.first_cell, batch.n_cells).array();
      Array steepness = Array::Constant(batch.n_cells, std::numeric_limits<double>::min());
      for (unsigned int field = 0; field < y.n_blocks(); ++field)
        if (sizes[field] > 0)
          {
            const Array change = batch.values(time_derivative.block(field)) / sizes[field];
            const std::vector<Array> gradient = batch.gradient(y.block(field));
            for (unsigned int d = 0; d < gradient.size(); ++d)
              {
                own.row(d) -= batch.cell_integrals(change * gradient[d] / sizes[field]).transpose();
                steepness += batch.cell_integrals((gradient[d] / sizes[field]).square());
              }
          }
      own.rowwise() /= steepness.transpose();
    });
    return velocities;
  }
} // namespace lbrfd
