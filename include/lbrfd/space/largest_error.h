#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * Finds the maximum of |u_h - u|. Within a cell, u_h and the position are polynomials that their
   * values at the quadrature points determine. So the search needs neither basis nor mapping.
   */
  class LargestError
  {
  public:
    explicit LargestError(const Discretization &discretization);

    /// About the maximum on each cell of a batch, from the error at its quadrature points.
    Array
    estimates(const Array &errors, unsigned int n_cells) const;

    /// The maximum on this rank, by a search in the cells with the largest estimates.
    double
    search(const Field &exact, double t, const Vector &u, const Array &estimates) const;

  private:
    double
    search_cell(const Field &exact, const Batch &cell, const Vector &u) const;

    /// The matrix that takes values at the nodes of a direction to values at the given points.
    Matrix
    interpolation(unsigned int direction, const Array &points) const;

    const Discretization &discretization;
    std::vector<Array>    nodes;

    /// For each direction: to as many points as there are nodes, and to `grid`. Both have the ends.
    std::vector<Matrix> to_ends, to_grid;
    Array               grid;
  };
} // namespace lbrfd
