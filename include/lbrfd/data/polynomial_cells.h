#pragma once

#include <lbrfd/data/formats/vtu.h>
#include <lbrfd/data/lagrange_cell.h>

#include <memory>

namespace lbrfd
{
  /// A cell whose shape and values are polynomials, each given at the nodes.
  struct PolynomialCell
  {
    std::shared_ptr<const LagrangeCell> type;
    std::vector<Coordinates>            points;
    std::vector<double>                 values;
  };

  /// From the points and the values at the vertices of make_lattice(), in one cell after another.
  std::vector<PolynomialCell>
  cells_on_lattice(unsigned int                    dim,
                   bool                            simplex,
                   unsigned int                    degree,
                   const std::vector<Coordinates> &points,
                   const std::vector<double>      &values);

  /**
   * The cells of a file. A snapshot of ours cuts each cell of degree k into k^dim linear pieces.
   * These are put together again, which restores the solution of the run. The cells of other
   * files stay linear.
   */
  std::vector<PolynomialCell>
  polynomial_cells(const std::vector<formats::MeshPiece> &pieces, unsigned int dim);
} // namespace lbrfd
