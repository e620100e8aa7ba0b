#include <lbrfd/mesh/point_location.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// How far outside the unit cell a point may lie. One on a curved boundary misses the cell that
    /// approximates it.
    constexpr double straight_tolerance = 1e-9;
    constexpr double curved_tolerance   = 1e-3;

    /// No point of a cell is more diameters from its centre.
    constexpr double reach = 2;

    /// Newton's method gives up on a point that lies the first distance outside the unit cell, or
    /// after some iterations the second. A curved mapping may fold out there.
    constexpr double       far_outside = 2, near_outside = 0.25;
    constexpr unsigned int n_free_iterations = 2, max_iterations = 20;

    /// Large against round-off, and small enough for each iteration to gain two digits.
    constexpr double difference_step = 1e-2;

    double
    distance_outside(const Coordinates &unit_point, const unsigned int dim, const bool simplex)
    {
      double distance = simplex ? unit_point[0] + unit_point[1] + unit_point[2] - 1 : 0;
      for (unsigned int d = 0; d < dim; ++d)
        distance = std::max({distance, -unit_point[d], unit_point[d] - 1});
      return distance;
    }
  } // namespace

  template <int dim>
  std::optional<Coordinates>
  find_in_cell(const Mapping<dim>                               &mapping,
               const bool                                        is_curved,
               const typename Triangulation<dim>::cell_iterator &cell,
               const Point<dim>                                 &point)
  {
    // The vertices of a refined curved cell lie in its straight ancestor, and not where it is.
    auto straight = cell;
    while (is_curved && straight->level() > 0)
      straight = straight->parent();
    if (point.distance(straight->center()) > reach * straight->diameter())
      return {};

    const auto image = [&](const Point<dim> &unit) {
      return mapping.transform_unit_to_real_cell(cell, unit);
    };
    const bool simplex = !cell->reference_cell().is_hyper_cube();
    Point<dim> unit;
    for (unsigned int d = 0; d < dim; ++d)
      unit[d] = simplex ? 1. / (dim + 1) : 0.5;
    if (point.distance(image(unit)) > reach * cell->diameter())
      return {};

    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
      {
        Tensor<2, dim> columns;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const Tensor<1, dim> step = difference_step * Point<dim>::unit_vector(d);
            columns[d] = (image(unit + step) - image(unit - step)) / (2 * difference_step);
          }
        if (determinant(columns) == 0)
          return {};
        const Tensor<2, dim> inverse    = invert(transpose(columns));
        const Tensor<1, dim> correction = inverse * (point - image(unit));
        Coordinates          result{};
        for (unsigned int d = 0; d < dim; ++d)
          result[d] = unit[d] += correction[d];
        const double outside = distance_outside(result, dim, simplex);
        if (!(outside < (iteration < n_free_iterations ? far_outside : near_outside)))
          return {};

        const double round_off = round_off_at(point.norm()) * inverse.norm();
        if (correction.norm() > straight_tolerance + round_off)
          continue;
        if (outside > round_off + (is_curved ? curved_tolerance : straight_tolerance))
          return {};
        return result;
      }
    return {};
  }

  template std::optional<Coordinates>
  find_in_cell(const Mapping<1> &, bool, const Triangulation<1>::cell_iterator &, const Point<1> &);
  template std::optional<Coordinates>
  find_in_cell(const Mapping<2> &, bool, const Triangulation<2>::cell_iterator &, const Point<2> &);
  template std::optional<Coordinates>
  find_in_cell(const Mapping<3> &, bool, const Triangulation<3>::cell_iterator &, const Point<3> &);
} // namespace lbrfd
