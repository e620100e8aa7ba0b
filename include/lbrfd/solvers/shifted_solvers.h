#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/algebra/vertex_space.h>

#include <functional>

namespace lbrfd
{
  /// Solves (shift M + A) x = b to `tolerance` in the mass norm, or approximates that.
  using ShiftedSolver = std::function<void(Vector &x, const Vector &b, double tolerance)>;

  /// A cautious preconditioner exceeds the one without potential and source by at most this
  /// factor. With much less it overshoots in the bulk of a phase, where a long step leaves the
  /// potential in charge.
  constexpr double cautious_reach = 16;

  /// The work that the solvers have done.
  struct SolverCounts
  {
    unsigned long n_factorizations = 0;

    /// Solves with a factorisation, and Krylov iterations.
    unsigned long n_solves     = 0;
    unsigned long n_iterations = 0;
  };

  /// The least precision that suits a factor of K = shift M + ..., by its condition.
  Precision
  precision_for(const CellBlockMatrix &K, const BlockDiagonal &mass, double shift);

  /// Factors K in that precision.
  std::shared_ptr<const Factorization>
  cholesky(CellBlockMatrix K, const BlockDiagonal &mass, double shift, SolverCounts &counts);

  /// For a symmetric A: Cholesky's method, or LU on two fields where h^-4 defeats double precision.
  ShiftedSolver
  make_symmetric_solver(const MixedOperator &A, double shift, SolverCounts &counts);

  /// For any A: LU on two fields.
  ShiftedSolver
  make_general_solver(const MixedOperator &A, double shift, SolverCounts &counts);

  class BoundaryStrip;
  class ClampedEdges;

  /// Both are null without clamped edges. The first knows only the automatic penalties, and the second makes up for any others.
  struct Clamps
  {
    std::shared_ptr<const ClampedEdges>  edges;
    std::shared_ptr<const BoundaryStrip> strip;
  };

  /**
   * Where kappa / m varies, no square is near shift M + A. But H_2 W H_1 is, with
   * H_1 = L_1 + sqrt(shift / (kappa m)) mass and H_2 = L_m + sqrt(shift m / kappa) mass.
   */
  struct Contrast
  {
    /// L_1 and L_m, with the coefficients 1 and m. The second is null if m is constant.
    std::shared_ptr<const Laplacian> plain, with_m;

    /// The positive means of kappa and m on each cell.
    Array kappa, m;
  };

  /// Anderson's method with that preconditioner.  Its solves throw SingularMatrix if they do not converge.
  ShiftedSolver
  make_split_solver(const MixedOperator &A,
                    const Contrast      &contrast,
                    const Clamps        &clamps,
                    double               shift,
                    const VertexSpace   &vertices,
                    bool                 is_symmetric,
                    SolverCounts        &counts);

  /**
   * Without clamped edges, and where kappa / m varies little: GMRES on u and mu, preconditioned by H = sqrt(shift) M + factor L.
   * That is the symmetric Laplacian with the coefficient sqrt(kappa m).
   */
  ShiftedSolver
  make_two_field_solver(const MixedOperator             &A,
                        std::shared_ptr<const Laplacian> L,
                        double                           factor,
                        double                           shift,
                        const VertexSpace               &vertices,
                        bool                             is_symmetric,
                        SolverCounts                    &counts);
} // namespace lbrfd
