#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/algebra/shifted_solvers.h>

namespace lbrfd
{
  namespace
  {
    /// Single precision spoils a solve by its round-off times the root of the condition.
    constexpr double largest_condition_for_single_precision = 1e7;

    /// A Cholesky factor that gains fewer than two digits in a solve gives way to LU.
    constexpr double largest_contraction = 0.01;

    /// The relative error below which a solve with a Cholesky factor is not refined.
    constexpr double cholesky_round_off = 1e-14;

    std::shared_ptr<const Factorization>
    cholesky(CellBlockMatrix K, const BlockDiagonal &mass, const double shift, SolverCounts &counts)
    {
      ++counts.n_factorizations;
      const Precision precision =
        mean_condition(K, mass, shift) < largest_condition_for_single_precision ?
          Precision::reduced :
          Precision::full;
      return factor_symmetric(std::move(K), precision);
    }

    /// Corrects a solver's round-off for as long as that helps.
    ShiftedSolver
    with_refinement(const MixedOperator &A, const double shift, const ShiftedSolver &solver)
    {
      return [=](Vector &x, const Vector &b, const double tolerance) {
        solver(x, b, tolerance);
        Vector residual = x, correction = x;
        double error = A.mass->norm(x);
        for (double previous = HUGE_VAL; error > tolerance && error < previous / 2;)
          {
            A.vmult(residual, x, shift);
            residual.sadd(-1, b);
            solver(correction, residual, tolerance);
            x += correction;
            previous = std::exchange(error, A.mass->norm(correction));
          }
        if (const double size = A.mass->norm(x);
            error > std::max(tolerance, largest_solver_round_off * size))
          fail_by_stalling(error / size);
      };
    }
  } // namespace

  ShiftedSolver
  make_general_solver(const MixedOperator &A, const double shift, SolverCounts &counts)
  {
    ++counts.n_factorizations;
    const std::shared_ptr<const Factorization> factors = factor_general(A.two_field_matrix(shift));
    return [factors, layout = A.layout(), &counts](Vector &x, const Vector &b, double) {
      ++counts.n_solves;
      const unsigned int n = layout.block_size, n_cells = layout.n_owned_cells();
      Matrix             fields = Matrix::Zero(2 * n, n_cells);
      fields.topRows(n)         = layout.by_cell(b).leftCols(n_cells);
      factors->solve(fields.data());
      layout.by_cell(x).leftCols(n_cells) = fields.bottomRows(n);
    };
  }

  ShiftedSolver
  make_symmetric_solver(const MixedOperator &A, const double shift, SolverCounts &counts)
  {
    try
      {
        const auto factor = cholesky(A.eliminated_matrix(shift), *A.mass, shift, counts);
        const auto solver = std::make_shared<RecyclingSolver>(
          A,
          shift,
          [factor, &counts](Vector &b, double) {
            ++counts.n_solves;
            factor->solve(b.begin());
          },
          RecyclingSolver::Accuracy{0, cholesky_round_off});
        if (solver->contraction() < largest_contraction)
          return [solver](Vector &x, const Vector &b, const double tolerance) {
            solver->solve(x, b, tolerance);
          };
      }
    catch (const SingularMatrix &)
      {
        // Round-off has made the matrix indefinite.
      }
    return with_refinement(A, shift, make_general_solver(A, shift, counts));
  }

  ShiftedSolver
  make_split_preconditioner(const std::shared_ptr<const BlockDiagonal> &mass,
                            const Laplacian                            &L,
                            const double                                shift,
                            SolverCounts                               &counts)
  {
    const auto factor =
      cholesky(shifted_laplacian(*mass, L, std::sqrt(shift)), *mass, std::sqrt(shift), counts);
    return [factor, mass, &counts](Vector &x, const Vector &b, double) {
      counts.n_solves += 2;
      x = b;
      factor->solve(x.begin());
      mass->vmult(x, x);
      factor->solve(x.begin());
    };
  }
} // namespace lbrfd
