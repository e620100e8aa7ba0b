#pragma once

#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/exceptions.h>

#include <map>
#include <memory>

namespace lbrfd
{
  /// The inverse of a CellBlockMatrix, exact or approximate.
  class Factorization
  {
  public:
    virtual ~Factorization() = default;

    /// Replaces this rank's part of a right-hand side by its part of the solution.
    virtual void
    solve(double *values) const = 0;
  };

  /// The matrix is singular or, for Cholesky's method, not positive definite in floating point.
  class SingularMatrix : public RunError
  {
  public:
    using RunError::RunError;
  };

  /// How a Cholesky factor is made and stored. Solves are bound by memory, so `full` is slow.
  enum class Precision
  {
    single,  ///< made and stored in single precision
    reduced, ///< made in double precision, and stored in single
    full
  };

  /// Factors a symmetric positive definite matrix, on several ranks by MUMPS.
  std::unique_ptr<Factorization>
  factor_symmetric(CellBlockMatrix matrix, Precision precision);

  /// A matrix for several functions, whose unknowns follow each other within each cell. Pairs of them that do not couple are left out.
  struct SystemMatrix
  {
    const CellLayout                                                &layout;
    unsigned int                                                     n_functions;
    std::map<std::pair<unsigned int, unsigned int>, CellBlockMatrix> parts = {};

    /// The part in these rows and columns, made as zero if it is new.
    CellBlockMatrix &
    part(const unsigned int row, const unsigned int column)
    {
      return parts.try_emplace({row, column}, layout).first->second;
    }
  };

  /// Factors any matrix: by UMFPACK on one rank, by MUMPS on several.
  std::unique_ptr<Factorization>
  factor_general(const SystemMatrix &matrix);

  std::unique_ptr<Factorization>
  factor_general(const CellBlockMatrix &matrix);
} // namespace lbrfd
