#pragma once

#include <lbrfd/mesh/coarse_mesh.h>

#include <optional>

namespace lbrfd
{
  /// The polynomials on a unit simplex or hypercube that are 1 at one node of a lattice.
  class LagrangeCell
  {
  public:
    static constexpr unsigned int max_degree = 10;

    /// The nodes are multiples of 1 / degree.
    LagrangeCell(unsigned int             dim,
                 bool                     simplex,
                 unsigned int             degree,
                 std::vector<Coordinates> nodes);

    /// Their values at a point, or their derivatives by one of its coordinates.
    void
    evaluate(std::vector<double>        &values,
             const Coordinates          &unit_point,
             std::optional<unsigned int> derivative = {}) const;

    /// Negative inside.
    double
    distance_outside(const Coordinates &unit_point) const;

    /// A point of the cell that is near this one.
    Coordinates
    clamped(Coordinates unit_point) const;

    Coordinates
    centre() const;

    const unsigned int             dim;
    const bool                     simplex;
    const unsigned int             degree;
    const std::vector<Coordinates> nodes;

  private:
    /// The distances from the faces. Face d is x_d = 0, and the others follow.
    using Depths = std::array<double, 6>;

    Depths
    depths(const Coordinates &unit_point) const;

    const unsigned int n_faces;

    /// The depths of each node, times the degree.
    std::vector<std::array<unsigned char, 6>> layers;
  };
} // namespace lbrfd
