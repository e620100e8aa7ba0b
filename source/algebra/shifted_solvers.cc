#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/multigrid.h>
#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/algebra/shifted_solvers.h>

namespace lbrfd
{
  namespace
  {
    /// trace K / trace (shift M): about the condition number that round-off in K feels.
    double
    mean_condition(const CellBlockMatrix &K, const BlockDiagonal &mass, const double shift)
    {
      double traces[2] = {};
      for (unsigned int cell = 0; cell < K.layout().n_owned_cells(); ++cell)
        {
          traces[1] += shift * mass.block(cell).trace();
          for (unsigned int k = 0; k < K.columns(cell).size(); ++k)
            traces[0] += K.columns(cell)[k] == cell ? K.kth_block(cell, k).trace() : 0;
        }
      K.layout().ranks.sum(traces, 2);
      return traces[0] / traces[1];
    }

    std::shared_ptr<const Factorization>
    cholesky(CellBlockMatrix K, const BlockDiagonal &mass, const double shift, SolverCounts &counts)
    {
      ++counts.n_factorizations;
      // Rounding the factor spoils its solves by the rounding error times the root of the
      // condition.
      const Precision precision =
        mean_condition(K, mass, shift) < 1e7 ? Precision::reduced : Precision::full;
      return factor_symmetric(std::move(K), precision);
    }

    /// Corrects a solver's round-off for as long as that helps.
    ShiftedSolver
    with_refinement(const MixedOperator &A, const double shift, const ShiftedSolver &solver)
    {
      return [=](Vector &x, const Vector &b, const double tolerance) {
        solver(x, b, tolerance);
        Vector residual = x, correction = x;
        for (double error = A.mass->norm(x), previous = HUGE_VAL;
             error > tolerance && error < previous / 2;)
          {
            A.vmult(residual, x, shift);
            residual.sadd(-1, b);
            solver(correction, residual, tolerance);
            x += correction;
            previous = std::exchange(error, A.mass->norm(correction));
          }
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
        const auto solver =
          std::make_shared<RecyclingSolver>(A, shift, [factor, &counts](Vector &b, double) {
            ++counts.n_solves;
            factor->solve(b.begin());
          });
        if (solver->contraction() < 0.01)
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
                            const VertexSpace                          *vertices,
                            SolverCounts                               &counts)
  {
    CellBlockMatrix matrix = L.interior;
    matrix.add(1, L.boundary);
    parallel_for(matrix.layout().n_owned_cells(), [&](const unsigned int cell) {
      matrix.block(cell, cell) += std::sqrt(shift) * mass->block(cell);
    });

    const bool                                 is_direct = vertices == nullptr;
    const std::shared_ptr<const Factorization> factor =
      is_direct ? cholesky(std::move(matrix), *mass, std::sqrt(shift), counts) :
                  make_multigrid(std::move(matrix), *vertices);
    return [factor, mass, is_direct, &counts](Vector &x, const Vector &b, double) {
      counts.n_solves += is_direct ? 2 : 0;
      x = b;
      factor->solve(x.begin());
      mass->vmult(x, x);
      factor->solve(x.begin());
    };
  }
} // namespace lbrfd
