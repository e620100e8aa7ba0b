#pragma once

#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/algebra/vertex_space.h>

#include <functional>

namespace lbrfd
{
  /// Solves (shift M + A) x = b, or approximates that. `tolerance` bounds the error in the mass
  /// norm.
  using ShiftedSolver = std::function<void(Vector &x, const Vector &b, double tolerance)>;

  /// The work that the solvers have done.
  struct SolverCounts
  {
    unsigned long n_factorizations = 0;

    /// Solves with a factorisation, and Krylov iterations.
    unsigned long n_solves     = 0;
    unsigned long n_iterations = 0;
  };

  /// For a symmetric A: Cholesky's method, or LU on two fields where h^-4 defeats double precision.
  ShiftedSolver
  make_symmetric_solver(const MixedOperator &A, double shift, SolverCounts &counts);

  /// For any A: LU on two fields.
  ShiftedSolver
  make_general_solver(const MixedOperator &A, double shift, SolverCounts &counts);

  /**
   * The inverse of (sqrt(shift) M + L) M^-1 (sqrt(shift) M + L), for the symmetric Laplacian L with
   * the coefficient sqrt(kappa M). Without clamped edges it lies within a factor of 2 of shift M +
   * A. Its factor is of second order, and is inverted by multigrid if there are `vertices`, else
   * directly.
   */
  ShiftedSolver
  make_split_preconditioner(const std::shared_ptr<const BlockDiagonal> &mass,
                            const Laplacian                            &L,
                            double                                      shift,
                            const VertexSpace                          *vertices,
                            SolverCounts                               &counts);

  /// For a symmetric A: conjugate gradients. Throws RunError if they do not converge.
  ShiftedSolver
  make_conjugate_gradients(const MixedOperator &A,
                           double               shift,
                           const ShiftedSolver &preconditioner,
                           SolverCounts        &counts);

  /// For any A, inside a nonlinear iteration: a rough solve by GMRES.
  ShiftedSolver
  make_gmres(const MixedOperator &A,
             double               shift,
             const ShiftedSolver &preconditioner,
             SolverCounts        &counts);
} // namespace lbrfd
