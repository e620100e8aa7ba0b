#include <lbrfd/algebra/trilinos.h>
#include <lbrfd/solvers/multigrid.h>

#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    /// The inverse of a matrix's diagonal blocks. Unlike a CellBlockMatrix, it needs no ghosts.
    class InverseDiagonal
    {
    public:
      explicit InverseDiagonal(const CellBlockMatrix &matrix)
        : blocks(matrix.layout())
      {
        const unsigned int n_cells = matrix.layout().n_owned_cells();
        parallel_for(n_cells, [&](const unsigned int cell) {
          blocks.block(cell, cell) = matrix.diagonal_block(cell).inverse();
        });
        blocks.share_equal_rows();

        std::vector<BlockProducts::Row> rows(n_cells);
        for (unsigned int cell = 0; cell < n_cells; ++cell)
          rows[cell] = {cell, &blocks.columns(cell), blocks.diagonal_block(cell).data()};
        products.emplace(std::move(rows), matrix.block_size());
      }

      void
      vmult_add(Vector &dst, const Vector &src, const double factor) const
      {
        products->add(dst.begin(), src.begin(), factor);
      }

    private:
      CellBlockMatrix              blocks;
      std::optional<BlockProducts> products;
    };

    class Multigrid : public Factorization
    {
    public:
      Multigrid(CellBlockMatrix fine_matrix, const VertexSpace &vertices)
        : matrix(std::move(fine_matrix))
        , inverse_diagonal(matrix)
        , coarse(make_coarse_correction(matrix, vertices))
        , x(matrix.layout().make_vector())
        , residual(x)
        , update(x)
      {
      }

      void
      solve(double *values) const override
      {
        Eigen::Map<Eigen::VectorXd> rhs(values, x.locally_owned_size());
        owned(residual) = rhs;
        x               = 0;
        update          = 0;
        smooth(true);

        owned(update) = owned(residual);
        coarse->solve(update.begin());
        apply_update(0, true);

        smooth(false);
        rhs = owned(x);
      }

    private:
      /**
       * Chebyshev's iteration on D^-1 A. Each face couples two cells and adds a positive
       * semidefinite term, so the spectrum lies below 2, and no estimate of it is needed.
       * `update` is zero before and after.
       */
      void
      smooth(const bool update_residual) const
      {
        // This degree damps the upper 29/30 of the spectrum; the coarse correction takes the rest.
        constexpr unsigned int degree = 4;
        constexpr double       upper = 2.05, lower = upper / 30;
        constexpr double       centre = (upper + lower) / 2, radius = (upper - lower) / 2;

        double rho = radius / centre;
        inverse_diagonal.vmult_add(update, residual, 1 / centre);
        for (unsigned int i = 1; i < degree; ++i)
          {
            const double next_rho = 1 / (2 * centre / radius - rho);
            apply_update(next_rho * rho, true);
            inverse_diagonal.vmult_add(update, residual, 2 * next_rho / radius);
            rho = next_rho;
          }
        apply_update(0, update_residual);
      }

      /// x += update, and then update *= kept, in one pass over the memory.
      void
      apply_update(const double kept, const bool update_residual) const
      {
        if (update_residual)
          matrix.vmult_add(residual, update, -1);
        parallel_for_pieces(x.locally_owned_size(),
                            entries_per_task,
                            [&](const std::size_t begin, const std::size_t size) {
                              owned(x).segment(begin, size) += owned(update).segment(begin, size);
                              owned(update).segment(begin, size) *= kept;
                            });
      }

      CellBlockMatrix                matrix;
      InverseDiagonal                inverse_diagonal;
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
