#include <lbrfd/algebra/multigrid.h>
#include <lbrfd/algebra/trilinos.h>

#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    class Multigrid : public Factorization
    {
    public:
      Multigrid(CellBlockMatrix fine_matrix, const VertexSpace &vertices)
        : matrix(std::move(fine_matrix))
        , inverse_diagonal(matrix.layout())
        , coarse(make_coarse_correction(matrix, vertices))
        , x(matrix.layout().make_vector())
        , residual(x)
        , update(x)
      {
        parallel_for(matrix.layout().n_owned_cells(), [&](const unsigned int cell) {
          inverse_diagonal.block(cell, cell) = matrix.diagonal_block(cell).inverse();
});

        inverse_diagonal.share_equal_rows();
      }

      void
      solve(double *values) const override
      {
        Eigen::Map<Eigen::VectorXd> rhs(values, x.locally_owned_size());
        owned(residual) = rhs;
        x               = 0;
        smooth(true);

        owned(update) = owned(residual);
        coarse->solve(update.begin());
        x += update;
        matrix.vmult_add(residual, update, -1);

        smooth(false);
        rhs = owned(x);
      }

    private:
      /**
       * Chebyshev's iteration on D^-1 A. Each face couples two cells and adds a positive
       * semidefinite term, so the spectrum lies below 2, and no estimate of it is needed.
       */
      void
      smooth(const bool update_residual) const
      {
        constexpr unsigned int degree = 4; constexpr double upper = 2.05, lower = upper / 30; constexpr double centre = (upper + lower) / 2, radius = (upper - lower) / 2;

        double rho = radius / centre;
        update     = 0;
        inverse_diagonal.vmult_add(update, residual, 1 / centre);
        for (unsigned int i = 1; i < degree; ++i)
          {
            x += update;
            matrix.vmult_add(residual, update, -1);
            const double next_rho = 1 / (2 * centre / radius - rho);
            update *= next_rho * rho;
            inverse_diagonal.vmult_add(update, residual, 2 * next_rho / radius);
            rho = next_rho;
          }
        x += update;
        if (update_residual)
          matrix.vmult_add(residual, update, -1);
      }

      CellBlockMatrix                matrix;
      CellBlockMatrix                inverse_diagonal;
      std::unique_ptr<Factorization> coarse;
      mutable Vector                 x, residual, update;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_multigrid(CellBlockMatrix matrix, const VertexSpace &vertices)
  {
    return std::make_unique<Multigrid>(std::move(matrix), vertices);
  }
} // namespace lbrfd
