#include <lbrfd/data/mesh_data.h>

#include <Eigen/Dense>
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <numeric>

namespace lbrfd
{
  namespace
  {
    namespace geometry = boost::geometry;
    using TreePoint    = geometry::model::point<double, 3, geometry::cs::cartesian>;
    using TreeBox      = geometry::model::box<TreePoint>;
    using TreeEntry    = std::pair<TreeBox, std::size_t>;

    /// Lengths below this share of a cell are round-off.
    constexpr double cell_round_off = 1e-10;

    /// A point that no cell holds is compared with so many of the nearest.
    constexpr unsigned int n_nearest_cells = 8;

    /// Newton's method finds a point within a cell in far fewer steps.
    constexpr unsigned int most_newton_steps = 12;

    /// Another mesh of a curved domain reaches beyond a cell by less than this share of its size.
    constexpr double reach_of_a_cell = 0.25;

    /// The nodes of a curved cell give its shape to better than this share of its size, by their degree.
    double
    error_of_shape(const unsigned int degree)
    {
      return std::pow(0.1, std::clamp(degree, 2U, 4U));
    }

    /// A box is cut into at most so many parts in each direction, where its cells are no boxes.
    constexpr double most_even_parts = 256;

    Eigen::Vector3d
    as_vector(const Coordinates &x)
    {
      return {x[0], x[1], x[2]};
    }

    TreePoint
    tree_point(const Eigen::Vector3d &x)
    {
      return {x[0], x[1], x[2]};
    }

    /// A cell with what it takes to find points in it.
    class SourceCell : public PolynomialCell
    {
    public:
      explicit SourceCell(PolynomialCell cell)
        : PolynomialCell(std::move(cell))
        , middle(image(type->centre()))
        , inverse(jacobian(type->centre()).inverse())
      {
        for (std::size_t node = 0; node < points.size(); ++node)
          {
            box.extend(as_vector(points[node]));
            is_affine &= (guess(as_vector(points[node])) - as_vector(type->nodes[node])).norm() <
                         cell_round_off;
          }
        // Along the axes, each unit coordinate depends on one real coordinate.
        is_box = is_affine && !type->simplex;
        for (unsigned int e = 0; e < type->dim; ++e)
          is_box &= inverse.row(e).lpNorm<1>() <
                    (1 + cell_round_off) * inverse.row(e).lpNorm<Eigen::Infinity>();
      }

      bool
      has_volume() const
      {
        return inverse.allFinite();
      }

      Eigen::Vector3d
      image(const Coordinates &unit_point, const std::optional<unsigned int> derivative = {}) const
      {
        const std::vector<double> &weights = basis(unit_point, derivative);
        Eigen::Vector3d            sum     = Eigen::Vector3d::Zero();
        for (std::size_t node = 0; node < points.size(); ++node)
          sum += weights[node] * (as_vector(points[node]) - as_vector(points[0]));
        return derivative ? sum : sum + as_vector(points[0]);
      }

      /// It may lie outside the unit cell, and is then only roughly right.
      Coordinates
      unit_point_of(const Eigen::Vector3d &x) const
      {
        Coordinates                 result{};
        Eigen::Map<Eigen::Vector3d> unit(result.data());
        unit = guess(x);
        for (unsigned int step = 0;
             !is_affine && step < most_newton_steps && type->distance_outside(result) < 1;
             ++step)
          {
            // The polynomials may fold outside the cell, so they are continued linearly.
            const Coordinates     inside = type->clamped(result);
            const Eigen::Vector3d next =
              as_vector(inside) + jacobian(inside).inverse() * (x - image(inside));
            if (!next.allFinite())
              break;
            const double change = (next - unit).norm();
            unit                = next;
            if (change < cell_round_off)
              break;
          }
        return result;
      }

      double
      value(const Coordinates &unit_point, const std::optional<unsigned int> derivative = {}) const
      {
        return std::inner_product(
          values.begin(), values.end(), basis(unit_point, derivative).begin(), 0.);
      }

      double
      slope(const Coordinates &unit_point, const unsigned int d) const
      {
        const Eigen::Matrix3d by_x = is_affine ? inverse : jacobian(unit_point).inverse().eval();
        double                sum  = 0;
        for (unsigned int e = 0; e < type->dim; ++e)
          sum += value(unit_point, e) * by_x(e, d);
        return sum;
      }

      /// Around the nodes.
      Eigen::AlignedBox3d box;
      bool                is_box = false, is_affine = true;

    private:
      const std::vector<double> &
      basis(const Coordinates &unit_point, const std::optional<unsigned int> derivative) const
      {
        thread_local std::vector<double> weights;
        type->evaluate(weights, unit_point, derivative);
        return weights;
      }

      Eigen::Matrix3d
      jacobian(const Coordinates &unit_point) const
      {
        Eigen::Matrix3d result = Eigen::Matrix3d::Identity();
        for (unsigned int e = 0; e < type->dim; ++e)
          result.col(e) = image(unit_point, e);
        return result;
      }

      Eigen::Vector3d
      guess(const Eigen::Vector3d &x) const
      {
        return as_vector(type->centre()) + inverse * (x - middle);
      }

      Eigen::Vector3d middle;
      Eigen::Matrix3d inverse;
    };

    class MeshData : public DataSet
    {
    public:
      explicit MeshData(std::vector<SourceCell> given_cells)
        : cells(std::move(given_cells))
      {
        std::vector<TreeEntry> entries;
        for (const SourceCell &cell : cells)
          {
            entries.emplace_back(TreeBox(tree_point(cell.box.min()), tree_point(cell.box.max())),
                                 entries.size());
            degree = std::max(degree, cell.type->degree);
          }
        tree = Tree(entries);
      }

      double
      value(const Place &x) const override
      {
        const auto [cell, unit_point] = locate(as_vector(x));
        return cell->value(unit_point);
      }

      double
      slope(const Place &x, const unsigned int d) const override
      {
        const auto [cell, unit_point] = locate(as_vector(x));
        return cell->slope(unit_point, d);
      }

      bool
      covers(const Place &x) const override
      {
        const auto [cell, unit_point] = locate(as_vector(x));
        return (cell->image(unit_point) - as_vector(x)).norm() <=
               reach_of_a_cell * cell->box.diagonal().norm();
      }

      std::vector<double>
      breaks(const Bounds &box, const unsigned int d) const override
      {
        // Cells that only touch the box do not count.
        const Eigen::Vector3d margin =
          cell_round_off * (as_vector(box.upper) - as_vector(box.lower));
        const Eigen::Vector3d lower = as_vector(box.lower) + margin,
                              upper = as_vector(box.upper) - margin;
        std::vector<TreeEntry> found;
        tree.query(geometry::index::intersects(TreeBox(tree_point(lower), tree_point(upper))),
                   std::back_inserter(found));

        std::vector<double> sides, sizes;
        bool                are_boxes = true;
        for (const TreeEntry &entry : found)
          {
            const SourceCell &cell = cells[entry.second];
            are_boxes &= cell.is_box;
            sizes.push_back(cell.box.sizes()[d]);
            for (const double side : {cell.box.min()[d], cell.box.max()[d]})
              if (side > lower[d] && side < upper[d])
                sides.push_back(side);
          }
        if (!are_boxes)
          return even_breaks(box.lower[d], box.upper[d], sizes);
        std::sort(sides.begin(), sides.end());
        sides.erase(std::unique(sides.begin(),
                                sides.end(),
                                [&](const double a, const double b) { return b - a < margin[d]; }),
                    sides.end());
        return sides;
      }

      double
      mean_at(const Eigen::Vector3d &x) const
      {
        const auto [nearest, unit_point] = locate(x);

        if (nearest->type->distance_outside(unit_point) < -cell_round_off)
          return nearest->value(unit_point);

        const double reach = error_of_shape(nearest->type->degree) * nearest->box.diagonal().norm();
        const Eigen::Vector3d  margin = Eigen::Vector3d::Constant(reach);
        std::vector<TreeEntry> candidates;
        tree.query(
          geometry::index::intersects(TreeBox(tree_point(x - margin), tree_point(x + margin))),
          std::back_inserter(candidates));
        double sum = 0, n = 0;
        for (const TreeEntry &entry : candidates)
          if (const Coordinates own = cells[entry.second].unit_point_of(x);
              cells[entry.second].type->distance_outside(own) < cell_round_off)
            {
              sum += cells[entry.second].value(own);
              ++n;
            }
        if (n == 0 && !nearest->is_affine && (nearest->image(unit_point) - x).norm() < reach)
          return nearest->value(unit_point);
        return n > 0 ? sum / n : NAN;
      }

      Bounds
      box_around() const
      {
        const TreeBox    box   = tree.bounds();
        const TreePoint &lower = box.min_corner(), &upper = box.max_corner();
        return {{lower.get<0>(), lower.get<1>(), lower.get<2>()},
                {upper.get<0>(), upper.get<1>(), upper.get<2>()}};
      }

      std::size_t
      n_cells() const
      {
        return cells.size();
      }

    private:
      /// Into parts of about the median size.
      static std::vector<double>
      even_breaks(const double lower, const double upper, std::vector<double> sizes)
      {
        const auto median = sizes.begin() + sizes.size() / 2;
        std::nth_element(sizes.begin(), median, sizes.end());
        const double n_parts =
          std::min(std::ceil((upper - lower) / *median * (1 - cell_round_off)), most_even_parts);
        std::vector<double> result;
        for (unsigned int i = 1; i < n_parts; ++i)
          result.push_back(lower + (upper - lower) * i / n_parts);
        return result;
      }

      /// The cell that holds a point, or else a near one, and the point of it that is nearest.
      std::pair<const SourceCell *, Coordinates>
      locate(const Eigen::Vector3d &x) const
      {
        // Points come in clusters. On a face the answer must not depend on the last one.
        thread_local std::size_t last = 0;
        if (last < cells.size())
          if (const Coordinates unit_point = cells[last].unit_point_of(x);
              cells[last].type->distance_outside(unit_point) < -cell_round_off)
            return {&cells[last], unit_point};

        std::vector<TreeEntry> candidates;
        tree.query(geometry::index::intersects(tree_point(x)), std::back_inserter(candidates));
        for (const TreeEntry &entry : candidates)
          if (const Coordinates unit_point = cells[entry.second].unit_point_of(x);
              cells[entry.second].type->distance_outside(unit_point) < cell_round_off)
            return {&cells[last = entry.second], unit_point};

        tree.query(geometry::index::nearest(tree_point(x), n_nearest_cells),
                   std::back_inserter(candidates));
        std::pair<const SourceCell *, Coordinates> best{cells.data(), {}};
        double                                     least = HUGE_VAL;
        for (const TreeEntry &entry : candidates)
          {
            const SourceCell &cell       = cells[entry.second];
            const Coordinates unit_point = cell.type->clamped(cell.unit_point_of(x));
            if (const double distance = (cell.image(unit_point) - x).norm(); distance < least)
              std::tie(least, best) = std::pair(distance, std::pair(&cell, unit_point));
          }
        return best;
      }

      using Tree = geometry::index::rtree<TreeEntry, geometry::index::linear<16>>;

      const std::vector<SourceCell> cells;
      Tree                          tree;
    };
  } // namespace

  std::shared_ptr<DataSet>
  make_mesh_data(std::vector<PolynomialCell> cells)
  {
    std::vector<SourceCell> kept;
    for (PolynomialCell &cell : cells)
      if (!kept.emplace_back(std::move(cell)).has_volume())
        kept.pop_back();
    return kept.empty() ? nullptr : std::make_shared<MeshData>(std::move(kept));
  }

  std::size_t
  count_data_cells(const DataSet &data)
  {
    return dynamic_cast<const MeshData &>(data).n_cells();
  }

  DataSet::Bounds
  box_around(const DataSet &data)
  {
    return dynamic_cast<const MeshData &>(data).box_around();
  }

  double
  mean_at(const DataSet &data, const DataSet::Place &x)
  {
    return as_vector(x).allFinite() ? dynamic_cast<const MeshData &>(data).mean_at(as_vector(x)) :
                                      NAN;
  }
} // namespace lbrfd
