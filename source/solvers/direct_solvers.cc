#include <lbrfd/algebra/factorization.h>
#include <lbrfd/solvers/recycling_solver.h>
#include <lbrfd/solvers/shifted_solvers.h>

namespace lbrfd
{
  namespace
  {
    /// Single precision spoils a solve by its round-off times the condition if it computes the
    /// factor, and times the root of the condition if it only stores it.
    constexpr double largest_condition_to_compute = 3e3;
    constexpr double largest_condition_to_store   = 1e7;

    /// A Cholesky factor that gains fewer than two digits in a solve gives way to LU.
    constexpr double largest_contraction = 0.01;

    /// The relative error below which a solve with a Cholesky factor is not refined.
    constexpr double cholesky_round_off = 1e-14;

    /// The tolerances of solves lie this far below what would show in a result.
    constexpr double harmless_excess = 1e3;

    /// LU on MixedOperator::two_field_matrix().
    class TwoFieldSolver
    {
    public:
      TwoFieldSolver(const MixedOperator &A, const double shift, SolverCounts &counts)
        : layout(A.layout())
        , factors(factor_general(A.two_field_matrix(shift)))
        , counts(counts)
      {
        ++counts.n_factorizations;
      }

      /// Replaces the right-hand sides of the two equations by mu / scale and u.
      void
      solve(Vector &first, Vector &second) const
      {
        ++counts.n_solves;
        const unsigned int n = layout.block_size, n_cells = layout.n_owned_cells();
        Matrix             fields(2 * n, n_cells);
        fields.topRows(n)    = layout.by_cell(first).leftCols(n_cells);
        fields.bottomRows(n) = layout.by_cell(second).leftCols(n_cells);
        factors->solve(fields.data());
        layout.by_cell(first).leftCols(n_cells)  = fields.topRows(n);
        layout.by_cell(second).leftCols(n_cells) = fields.bottomRows(n);
      }

    private:
      CellLayout                           layout;
      std::shared_ptr<const Factorization> factors;
      SolverCounts                        &counts;
    };

    /**
     * Corrects the round-off of LU for as long as that helps. It keeps mu as an unknown: derived
     * from u, mu would fill the residual with noise in the smallest cells.
     */
    ShiftedSolver
    make_refining_solver(const MixedOperator &A, const double shift, SolverCounts &counts)
    {
      return [A,
              shift,
              lu    = TwoFieldSolver(A, shift, counts),
              scale = A.potential_scale(shift),
              size  = 0.](Vector &x, const Vector &b, const double tolerance) mutable {
        Vector potential = b, first = b, second = b;
        lu.solve(potential, x = 0);
        double error = A.mass->norm(x);
        for (double previous = HUGE_VAL; error > tolerance && error < previous / 2;)
          {
            A.mass->vmult(first, x);
            first.sadd(-shift, b);
            A.lower_order->vmult_add(first, x, -1);
            A.transport->vmult_add(first, potential, -scale * A.transport_factor);
            A.potential(second, x);
            second.sadd(-shift / scale, shift, potential);
            A.mass->vmult(second, second);

            lu.solve(first, second);
            potential += first;
            x += second;
            previous = std::exchange(error, A.mass->norm(second));
          }

        // A late correction is itself round-off, so the largest solution sets the scale.
        size = std::max(size, A.mass->norm(x));
        if (error > std::max(harmless_excess * tolerance, largest_solver_round_off * size))
          fail_by_stalling(error / size);
      };
    }
  } // namespace

  Precision
  precision_for(const CellBlockMatrix &K, const BlockDiagonal &mass, const double shift)
  {
    const double condition = mean_condition(K, mass, shift);
    return condition < largest_condition_to_compute ? Precision::single :
           condition < largest_condition_to_store   ? Precision::reduced :
                                                      Precision::full;
  }

  std::shared_ptr<const Factorization>
  cholesky(CellBlockMatrix K, const BlockDiagonal &mass, const double shift, SolverCounts &counts)
  {
    ++counts.n_factorizations;
    const Precision precision = precision_for(K, mass, shift);
    return factor_symmetric(std::move(K), precision);
  }

  ShiftedSolver
  make_general_solver(const MixedOperator &A, const double shift, SolverCounts &counts)
  {
    return [lu = TwoFieldSolver(A, shift, counts)](Vector &x, const Vector &b, double) {
      Vector potential = b;
      lu.solve(potential, x = 0);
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
    return make_refining_solver(A, shift, counts);
  }
} // namespace lbrfd
