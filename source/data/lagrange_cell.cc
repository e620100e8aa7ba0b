#include <lbrfd/data/lagrange_cell.h>

#include <algorithm>
#include <cassert>

namespace lbrfd
{
  LagrangeCell::LagrangeCell(const unsigned int       dim,
                             const bool               simplex,
                             const unsigned int       degree,
                             std::vector<Coordinates> given_nodes)
    : dim(dim)
    , simplex(simplex)
    , degree(degree)
    , nodes(std::move(given_nodes))
    , n_faces(simplex ? dim + 1 : 2 * dim)
  {
    assert(degree >= 1 && degree <= max_degree);
    for (const Coordinates &node : nodes)
      {
        const Depths of_node = depths(node);
        std::transform(of_node.begin(),
                       of_node.end(),
                       layers.emplace_back().begin(),
                       [&](const double depth) { return std::lround(depth * degree); });
      }
  }

  LagrangeCell::Depths
  LagrangeCell::depths(const Coordinates &unit_point) const
  {
    Depths result{};
    std::fill(result.begin() + dim, result.begin() + n_faces, 1);
    for (unsigned int d = 0; d < dim; ++d)
      {
        result[d] = unit_point[d];
        result[simplex ? dim : dim + d] -= unit_point[d];
      }
    return result;
  }

  void
  LagrangeCell::evaluate(std::vector<double>              &values,
                         const Coordinates                &unit_point,
                         const std::optional<unsigned int> derivative) const
  {
    // Silvester's formula: for each face, a factor that vanishes on the layers before the node's.
    using Table = std::array<std::array<double, max_degree + 1>, 6>;
    Table        factors{}, slopes{};
    const Depths at = depths(unit_point);
    for (unsigned int f = 0; f < n_faces; ++f)
      {
        factors[f][0] = 1;
        for (unsigned int i = 0; i < degree; ++i)
          {
            const double next = (degree * at[f] - i) / (i + 1);
            factors[f][i + 1] = factors[f][i] * next;
            slopes[f][i + 1]  = slopes[f][i] * next + factors[f][i] * degree / (i + 1);
          }
      }

    const auto product = [&](const std::size_t node, const unsigned int differentiated) {
      double result = 1;
      for (unsigned int f = 0; f < n_faces; ++f)
        result *= (f == differentiated ? slopes : factors)[f][layers[node][f]];
      return result;
    };
    values.resize(nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node)
      values[node] =
        derivative ? product(node, *derivative) - product(node, simplex ? dim : dim + *derivative) :
                     product(node, n_faces);
  }

  double
  LagrangeCell::distance_outside(const Coordinates &unit_point) const
  {
    const Depths at = depths(unit_point);
    return -*std::min_element(at.begin(), at.begin() + n_faces);
  }

  Coordinates
  LagrangeCell::clamped(Coordinates unit_point) const
  {
    double sum = 0;
    for (double &coordinate : unit_point)
      sum += coordinate = std::fmin(std::fmax(coordinate, 0), 1);
    for (double &coordinate : unit_point)
      coordinate /= simplex ? std::max(sum, 1.) : 1;
    return unit_point;
  }

  Coordinates
  LagrangeCell::centre() const
  {
    Coordinates result{};
    std::fill_n(result.begin(), dim, simplex ? 1. / (dim + 1) : 0.5);
    return result;
  }
} // namespace lbrfd
