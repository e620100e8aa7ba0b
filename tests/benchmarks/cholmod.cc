// Takes the place of our Cholesky factorisation in the program lbrfd_with_cholmod, to time the two.

#include <lbrfd/algebra/cholesky/multifrontal.h>

#include <suitesparse/cholmod.h>

namespace lbrfd
{
  namespace
  {
    class Cholmod : public Factorization
    {
    public:
      /// It gets the same order of elimination as ours, which is cheap to find
      /// on the graph of cells.
      Cholmod(const CellBlockMatrix &blocks, const Supernodes &plan)
        : size(blocks.layout().partitioner->size())
      {
        const SuiteSparse_long        n = blocks.block_size();
        std::vector<SuiteSparse_long> starts{0}, rows,
          order(plan.permutation.begin(), plan.permutation.end());
        std::vector<double> entries;
        for (SuiteSparse_long column = 0; column < SuiteSparse_long(size); ++column)
          {
            const std::vector<unsigned int> &cells = blocks.columns(column / n);
            for (unsigned int k = 0; k < cells.size(); ++k)
              for (SuiteSparse_long i = 0; i < n && cells[k] * n + i <= column; ++i)
                {
                  rows.push_back(cells[k] * n + i);
                  entries.push_back(blocks.kth_block(column / n, k)(column % n, i));
                }
            starts.push_back(rows.size());
          }

        cholmod_sparse matrix{};
        matrix.nrow = matrix.ncol = size;
        matrix.nzmax              = rows.size();
        matrix.p                  = starts.data();
        matrix.i                  = rows.data();
        matrix.x                  = entries.data();
        matrix.stype              = 1;
        matrix.itype              = CHOLMOD_LONG;
        matrix.xtype              = CHOLMOD_REAL;
        matrix.packed             = 1;

        cholmod_l_start(&common);
        common.nmethods           = 1;
        common.method[0].ordering = CHOLMOD_GIVEN;
        factor                    = cholmod_l_analyze_p(&matrix, order.data(), nullptr, 0, &common);
        if (cholmod_l_factorize(&matrix, factor, &common) == 0 || common.status != CHOLMOD_OK)
          throw SingularMatrix("CHOLMOD cannot factor the matrix");
      }

      Cholmod(const Cholmod &) = delete;

      ~Cholmod() override
      {
        for (cholmod_dense *&array : arrays)
          cholmod_l_free_dense(&array, &common);
        cholmod_l_free_factor(&factor, &common);
        cholmod_l_finish(&common);
      }

      void
      solve(double *values) const override
      {
        cholmod_dense rhs{size, 1, size, size, values, nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
        cholmod_l_solve2(
          CHOLMOD_A, factor, &rhs, nullptr, &arrays[0], nullptr, &arrays[1], &arrays[2], &common);
        std::copy_n(static_cast<const double *>(arrays[0]->x), size, values);
      }

    private:
      std::size_t            size;
      mutable cholmod_common common{};
      cholmod_factor        *factor = nullptr;

      /// The solution and two work arrays.
      mutable std::array<cholmod_dense *, 3> arrays{};
    };
  } // namespace

  // NOLINTBEGIN(performance-unnecessary-value-param): the signature is that of the function it replaces.
  std::unique_ptr<Factorization>
  factor_multifrontal(CellBlockMatrix matrix, Supernodes plan, Precision)
  // NOLINTEND(performance-unnecessary-value-param)
  {
    return std::make_unique<Cholmod>(matrix, plan);
  }
} // namespace lbrfd
