#pragma once

#include <lbrfd/algebra/dense.h>

#include <array>
#include <vector>

namespace lbrfd
{
  /// What a Laplacian does at one side of a lattice.
  enum class End
  {
    periodic,
    free, ///< no boundary term: the function continues as its mirror image
    held  ///< Nitsche's terms: it continues as minus that
  };

  /**
   * The waves that split the Laplacian on a line of equal cells into blocks of one cell's size.
   *
   * In a wave, the coefficients of even degree follow a cosine along the line, and those of odd
   * degree a sine, or the other way round. The sine is (-1)^j times the cosine of another wave, or
   * on a periodic line that wave itself. So one transform serves all coefficients.
   */
  struct LineWaves
  {
    LineWaves(unsigned int              n_cells,
              const std::array<End, 2> &ends,
              unsigned int              degree,
              double                    spacing);

    /// Orthogonal. Row w has the coefficients of even degree of the wave w.
    Matrix transform;

    /// Those of odd degree are in the partner's row, with the sign (-1)^j if that alternates.
    std::vector<unsigned int> partners;
    bool                      alternates;

    /// M^-1 B on each wave.
    std::vector<Matrix> blocks;
  };
} // namespace lbrfd
