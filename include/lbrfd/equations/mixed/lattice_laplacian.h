#pragma once

#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /**
   * The blocks of the Laplacian B on a line of cells of length 1, with the automatic
   * penalty. On a lattice, B over a cell's volume is the sum of these over the directions,
   * each divided by its h^2.
   */
  struct LineLaplacian
  {
    explicit LineLaplacian(unsigned int degree);

    /// The integral over a cell.
    Matrix cell;

    /// What an interior face adds to the cell's own block, and to its neighbour's column, for the
    /// cell's lower and upper end. Nitsche's method adds twice `own` on a boundary.
    std::array<Matrix, 2> own, neighbor;
  };

  /// Laplacian::interior for the coefficient 1 and the automatic penalty, without assembly.
  CellBlockMatrix
  lattice_laplacian(const FunctionSpace &space);
} // namespace lbrfd
