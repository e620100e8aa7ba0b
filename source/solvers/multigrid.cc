#include <lbrfd/algebra/trilinos.h>
#include <lbrfd/solvers/multigrid.h>

#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    /// Products with a function of each diagonal block.
    template <typename Function>
    BlockProducts
    with_diagonal(const CellBlockMatrix &matrix, const Function &function)
    {
      CellBlockMatrix blocks(matrix.layout());
      parallel_for(matrix.layout().n_owned_cells(), [&](const unsigned int cell) {
        blocks.block(cell, cell) = function(matrix.diagonal_block(cell));
      });
      blocks.share_equal_rows();
      return blocks.rounded_products();
    }

    /// Products with D^-1 (A - D), for the diagonal blocks D. The rows of A go as those come.
    BlockProducts
    with_neighbors(CellBlockMatrix &A)
    {
      CellBlockMatrix scaled(A.layout());
      parallel_for(A.layout().n_owned_cells(), [&](const unsigned int cell) {
        const Matrix inverse = A.diagonal_block(cell).inverse();
        for (unsigned int k = 0; k < A.columns(cell).size(); ++k)
          if (const unsigned int other = A.columns(cell)[k]; other != cell)
            scaled.block(cell, other) = inverse * A.kth_block(cell, k);
        A.clear_row(cell);
      });
      scaled.share_equal_rows();
      return scaled.rounded_products();
    }

    class Multigrid : public Factorization
    {
    public:
      Multigrid(CellBlockMatrix &matrix, const VertexSpace &vertices)
        : coarse(make_coarse_correction(matrix, vertices))
        , diagonal(with_diagonal(matrix, [](const Matrix &block) { return block; }))
        , inverse_diagonal(
            with_diagonal(matrix, [](const Matrix &block) -> Matrix { return block.inverse(); }))
        , neighbors(with_neighbors(matrix))
        , x(matrix.layout().make_vector())
        , defect(x)
        , update(x)
      {
      }

      void
      solve(double *values) const override
      {
        x      = 0;
        defect = 0;
        inverse_diagonal.add(defect.begin(), values, 1);
        smooth(true);

        diagonal.add((update = 0).begin(), defect.begin(), 1);
        coarse->solve(update.begin());
        apply_update(0, 0);

        smooth(false);
        std::copy_n(x.begin(), x.locally_owned_size(), values);
      }

    private:
      /**
       * Chebyshev's iteration on D^-1 A. Each face couples two cells and adds a positive
       * semidefinite term, so the spectrum lies below 2, and no estimate of it is needed.
       */
      void
      smooth(const bool needs_defect) const
      {
        // This degree damps the upper 69/70 of the spectrum; the coarse correction takes the rest.
        constexpr unsigned int degree = 6;
        constexpr double       upper = 2.05, lower = upper / 70;
        constexpr double       centre = (upper + lower) / 2, radius = (upper - lower) / 2;

        double rho    = radius / centre;
        owned(update) = owned(defect) / centre;
        for (unsigned int i = 1; i < degree; ++i)
          {
            const double next_rho = 1 / (2 * centre / radius - rho);
            apply_update(next_rho * rho, 2 * next_rho / radius);
            rho = next_rho;
          }
        if (needs_defect)
          apply_update(0, 0);
        else
          owned(x) += owned(update);
      }

      /// x += update, and then update = kept update + taken defect.
      void
      apply_update(const double kept, const double taken) const
      {
        {
          const GhostAccess ghosts(update);
          neighbors.add(defect.begin(), update.begin(), -1);
        }
        parallel_for_pieces(x.locally_owned_size(),
                            entries_per_task,
                            [&](const std::size_t begin, const std::size_t size) {
                              auto step = owned(update).segment(begin, size),
                                   left = owned(defect).segment(begin, size);
                              owned(x).segment(begin, size) += step;
                              left -= step;
                              step = kept * step + taken * left;
                            });
      }

      std::unique_ptr<Factorization> coarse;
      BlockProducts                  diagonal, inverse_diagonal, neighbors;

      /// The defect is D^-1 (b - A x).
      mutable Vector x, defect, update;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_multigrid(CellBlockMatrix matrix, const VertexSpace &vertices)
  {
    return std::make_unique<Multigrid>(matrix, vertices);
  }
} // namespace lbrfd
