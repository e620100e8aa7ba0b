#pragma once

#include <lbrfd/space/largest_error.h>

namespace lbrfd
{
  /// The least and the greatest value at the quadrature points and the vertices.
  std::pair<double, double>
  value_range(const Discretization &discretization, const Vector &u);

  /// The same with a search between the points, in the cells that come nearest.
  std::pair<double, double>
  true_range(const Discretization &discretization, const Vector &u);

  /// The square of the L2 norm of u - field on each of this rank's cells.
  Array
  squared_distances(const Discretization &discretization,
                    const Vector         &u,
                    const Field          &field,
                    double                t);

  enum class MaximumNorm
  {
    true_maximum,

    /// At the quadrature points, the cells' centres, and a twelfth of the way from each vertex.
    /// That agrees with the paper's tables, and can be 30% too small.
    paper
  };

  struct Errors
  {
    double l2   = 0;
    double linf = 0;

    /// (sum over cells of |grad e|^2 + sum over all faces of |[e]|^2 / h)^(1/2)
    double energy = 0;
  };

  /// The distance from an exact solution.
  class ErrorNorms
  {
  public:
    ErrorNorms(const Discretization &discretization,
               const FieldPointer   &exact_solution,
               MaximumNorm           maximum_norm);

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

    /// Empty for the paper's maximum norm.
    std::optional<LargestError> largest_error;

    /// The further points of the paper's maximum norm, and the basis there.
    QuadraturePoints corners;
    Matrix           corner_basis;
  };

} // namespace lbrfd
