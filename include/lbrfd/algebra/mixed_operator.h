#pragma once

#include <lbrfd/algebra/block_diagonal.h>
#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/algebra/factorization.h>

#include <memory>

namespace lbrfd
{
  /// The matrix B_ij = B(phi_j, phi_i): a symmetric part, and blocks on the boundary cells.
  struct Laplacian
  {
    CellBlockMatrix interior;
    CellBlockMatrix boundary;
    CellBlockMatrix transposed_boundary;

    explicit Laplacian(const CellLayout &layout);

    /// dst += factor B src
    void
    vmult_add(Vector &dst, const Vector &src, double factor = 1) const;

    /// dst += B^T src
    void
    Tvmult_add(Vector &dst, const Vector &src) const;
  };

  /// shift M + B
  CellBlockMatrix
  shifted_laplacian(const BlockDiagonal &mass, const Laplacian &B, double shift);

  /// The same with a shift for each cell.
  CellBlockMatrix
  shifted_laplacian(const BlockDiagonal &mass, const Laplacian &B, const Array &shifts);

  /// trace K / trace (shift M): about the condition number that round-off in K feels.
  double
  mean_condition(const CellBlockMatrix &K, const BlockDiagonal &mass, double shift);

  /// The operator A = C + m B_M (W B^T + P) in M u' + A u = r, kept in its factors.
  struct MixedOperator
  {
    std::shared_ptr<const BlockDiagonal> mass;

    /// B
    std::shared_ptr<const Laplacian> laplacian;

    /// W = M^-1 M_kappa M^-1, with M_kappa the mass matrix weighted by the stiffness.
    std::shared_ptr<const BlockDiagonal> stiffness;

    /// B_M and m. For a constant coefficient these are B and that.
    std::shared_ptr<const Laplacian> transport;
    double                           transport_factor = 1;

    /// C: the penalty J, and the derivatives of the source and of the coefficient of B_M.
    std::shared_ptr<const CellBlockMatrix> lower_order;

    /// P = M^-1 M_F'', or null.
    std::shared_ptr<const BlockDiagonal> curvature;

    const CellLayout &
    layout() const
    {
      return lower_order->layout();
    }

    /// mu = (W B^T + P) u
    void
    potential(Vector &mu, const Vector &u) const;

    /// sqrt(shift kappa / M) for the mean coefficients. Divided by it, mu is on a par with u.
    double
    potential_scale(double shift) const;

    /// dst = (shift M + A) src. Through the factors round-off grows as h^-2, and not as h^-4.
    void
    vmult(Vector &dst, const Vector &src, double shift) const;

    /// The same with any mu in place of the potential of `src`.
    void
    vmult(Vector &dst, const Vector &src, const Vector &mu, double shift) const;

    /// shift M + C + m B W B^T, which is shift M + A when that is symmetric.
    CellBlockMatrix
    eliminated_matrix(double shift) const;

    /**
     * The same system for the fields (mu / potential_scale, u), so that both Laplacians lie on the
     * diagonal. The right-hand side is (r, 0).
     * @verbatim
     * [ scale m B_M    shift M + C                 ]
     * [ -shift M       shift M (W B^T + P) / scale ]
     * @endverbatim
     */
    SystemMatrix
    two_field_matrix(double shift) const;
  };
} // namespace lbrfd
