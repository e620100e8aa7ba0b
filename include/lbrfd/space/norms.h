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

    /// At the quadrature points, the cells' centres, and a twelfth of the way from each vertex.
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

} // namespace lbrfd
