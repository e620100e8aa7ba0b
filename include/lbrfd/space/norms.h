#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// The least and the greatest value at the quadrature points and the vertices.
  std::pair<double, double>
  value_range(const Discretization &discretization, const Vector &u);

  struct Errors
  {
    double l2 = 0;

    /// At the quadrature points, at each cell's centre, and a twelfth of the way to it from each
    /// vertex.
    double linf = 0;

    /// (sum over cells of |grad e|^2 + sum over all faces of |[e]|^2 / h)^(1/2)
    double energy = 0;
  };

  /// The distance from an exact solution.
  class ErrorNorms
  {
  public:
    ErrorNorms(const Discretization &discretization, const FieldPointer &exact_solution);

    Errors
    operator()(double t, const Vector &u) const;

  private:
    double
    largest_in_corners(double t, const Vector &u) const;

    double
    squared_jumps(double t, const Vector &u) const;

    const Discretization     &discretization;
    FieldPointer              exact;
    std::vector<FieldPointer> exact_gradient;

    /// The further points of the maximum norm, and the basis there.
    QuadraturePoints corners;
    Matrix           corner_basis;
  };

  /// The values at fixed points. On a face or a vertex that is the mean over the cells there.
  class Probes
  {
  public:
    /// Throws InputError for a point outside the mesh.
    Probes(const FunctionSpace &space, const std::vector<Coordinates> &points);

    std::vector<double>
    operator()(const Vector &u) const;

    std::size_t
    size() const
    {
      return n_probes;
    }

  private:
    struct Share
    {
      std::size_t     probe;
      unsigned int    cell;
      Eigen::VectorXd weights;
    };

    CellLayout         layout;
    std::size_t        n_probes;
    std::vector<Share> shares;
  };
} // namespace lbrfd
