#pragma once

#include <lbrfd/algebra/factorization.h>

#include <memory>
#include <vector>

namespace lbrfd
{
  /// The shape of a Cholesky factor whose columns are grouped into dense panels, in postorder.
  struct Supernodes
  {
    /// Panel s has the columns [first_column[s], first_column[s + 1]).
    std::vector<std::size_t> first_column;

    /// Its rows, its own columns first, are `rows` from first_row[s] to first_row[s + 1].
    std::vector<std::size_t>  first_row;
    std::vector<unsigned int> rows;

    /// Column j of the factor is unknown permutation[j].
    std::vector<unsigned int> permutation;

    /// What an error in each row does to a solve: |L^-1 e_i|. Rows are stored times their weight.
    Eigen::VectorXd row_weights;
  };

  /**
   * Solves with L L^T. `entries` holds the panels one after another, by columns, and is destroyed.
   * Unlike CHOLMOD's own solve, this one can keep L at a reduced precision, and works on
   * independent subtrees in parallel.
   */
  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes shape, double *entries, Precision precision);
} // namespace lbrfd
