#pragma once

#include <lbrfd/algebra/cholesky/supernodes.h>
#include <lbrfd/algebra/factorization.h>

namespace lbrfd
{
  /// The matrix D - C C^T, where D couples only within the cells, and C has a few columns for each face.
  struct HybridMatrix
  {
    struct Face
    {
      std::array<unsigned int, 2> cells;

      /// The rows of C that belong to each of these.
      std::array<Matrix, 2> couplings;
    };

    CellBlockMatrix   within_cells;
    std::vector<Face> faces;
  };

  /**
   * Factors such matrices, which must be positive definite, on one mesh and one rank. By Woodbury's formula only
   * S = 1 - C^T D^-1 C needs a sparse factor. Its separators hold the unknowns of faces, and not those of cells.
   */
  class HybridFactors
  {
  public:
    /// The inverse of matrix + shifts mass, with a shift for each cell. Throws SingularMatrix.
    std::unique_ptr<Factorization>
    factor(const HybridMatrix  &matrix,
           const BlockDiagonal &mass,
           const Array         &shifts,
           Precision            precision);

  private:
    /// That of S, which is the same for all.
    std::optional<Supernodes> plan;
  };
} // namespace lbrfd
