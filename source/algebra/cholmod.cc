#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/algebra/pages.h>
#include <lbrfd/algebra/supernodal_factor.h>

#include <suitesparse/cholmod.h>

#include <algorithm>
#include <new>
#include <random>

namespace lbrfd
{
  namespace
  {
    using Index = SuiteSparse_long;

    /// CHOLMOD's settings, with the one matrix and the one factor made under them.
    struct Workspace
    {
      cholmod_common  common{};
      cholmod_sparse *matrix = nullptr;
      cholmod_factor *factor = nullptr;

      /// Room for the lower triangle of a symmetric matrix.
      Workspace(const std::size_t size, const std::size_t n_entries, const int entry_type)
      {
        cholmod_l_start(&common);
        common.print = 0;
        matrix =
          cholmod_l_allocate_sparse(size, size, n_entries, false, true, -1, entry_type, &common);
        check();
      }

      Workspace(const Workspace &) = delete;

      ~Workspace()
      {
        cholmod_l_free_factor(&factor, &common);
        cholmod_l_free_sparse(&matrix, &common);
        cholmod_l_finish(&common);
      }

      void
      check() const
      {
        if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
          throw std::bad_alloc();
        if (common.status == CHOLMOD_NOT_POSDEF)
          throw SingularMatrix("the matrix is not positive definite");
        if (common.status < CHOLMOD_OK)
          throw RunError("CHOLMOD failed with status " + std::to_string(common.status));
      }

      Index *
      column_starts() const
      {
        return static_cast<Index *>(matrix->p);
      }

      Index *
      row_indices() const
      {
        return static_cast<Index *>(matrix->i);
      }
    };

    /// The number of blocks on and to one side of the diagonal.
    std::size_t
    n_lower_blocks(const CellBlockMatrix &matrix)
    {
      std::size_t count = 0;
      for (unsigned int cell = 0; cell < matrix.layout().n_owned_cells(); ++cell)
        for (const unsigned int other : matrix.columns(cell))
          count += other >= cell ? 1 : 0;
      return count;
    }

    /// Copies the lower triangle in the order of elimination, which spares CHOLMOD a permuted copy.
    void
    copy_permuted(const CellBlockMatrix           &matrix,
                  const std::vector<unsigned int> &order,
                  const Workspace                 &cholmod)
    {
      const std::size_t        n = matrix.block_size();
      std::vector<std::size_t> position(order.size());
      for (std::size_t i = 0; i < order.size(); ++i)
        position[order[i]] = i;

      auto *values    = static_cast<double *>(cholmod.matrix->x);
      Index n_entries = 0;
      for (std::size_t column = 0; column < order.size() * n; ++column)
        {
          cholmod.column_starts()[column] = n_entries;
          const unsigned int cell         = order[column / n];
          for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
            {
              const std::size_t first_row = position[matrix.columns(cell)[k]] * n;
              for (std::size_t row = std::max(first_row, column); row < first_row + n; ++row)
                {
                  cholmod.row_indices()[n_entries] = row;
                  values[n_entries++] = matrix.kth_block(cell, k)(column % n, row - first_row);
                }
            }
        }
      cholmod.column_starts()[order.size() * n] = n_entries;
    }

    /// About (K^-1)_ii^(1/2). For Gaussian g the vector L^-T g has the covariance K^-1.
    Eigen::VectorXd
    estimate_row_weights(Workspace &cholmod)
    {
      constexpr std::size_t            n_samples = 8;
      const std::size_t                size      = cholmod.factor->n;
      std::mt19937_64                  generator(size);
      std::normal_distribution<double> gaussian;
      Matrix noise = Matrix::NullaryExpr(size, n_samples, [&] { return gaussian(generator); });

      cholmod_dense  rhs{size,
                        n_samples,
                        size * n_samples,
                        size,
                        noise.data(),
                        nullptr,
                        CHOLMOD_REAL,
                        CHOLMOD_DOUBLE};
      cholmod_dense *samples = cholmod_l_solve(CHOLMOD_Lt, cholmod.factor, &rhs, &cholmod.common);
      cholmod.check();
      Eigen::VectorXd weights =
        Eigen::Map<Matrix>(static_cast<double *>(samples->x), size, n_samples).rowwise().norm() /
        std::sqrt(n_samples);
      cholmod_l_free_dense(&samples, &cholmod.common);
      return weights;
    }
  } // namespace

  std::vector<unsigned int>
  elimination_order(const CellBlockMatrix &matrix)
  {
    const unsigned int n_cells = matrix.layout().n_owned_cells();
    Workspace          graph(n_cells, n_lower_blocks(matrix), CHOLMOD_PATTERN);
    Index              n_edges = 0;
    for (unsigned int cell = 0; cell < n_cells; ++cell)
      {
        graph.column_starts()[cell] = n_edges;
        for (const unsigned int other : matrix.columns(cell))
          if (other >= cell)
            graph.row_indices()[n_edges++] = other;
      }
    graph.column_starts()[n_cells] = n_edges;

    // The graph of cells is small, so it pays to try each method and to keep the best.
    graph.common.supernodal         = CHOLMOD_SIMPLICIAL;
    graph.common.nmethods           = 3;
    graph.common.method[0].ordering = CHOLMOD_AMD;
    graph.common.method[1].ordering = CHOLMOD_METIS;
    graph.common.method[2].ordering = CHOLMOD_NESDIS;
    graph.common.method[2].nd_small = 10; // dissect down to the leaves
    graph.factor                    = cholmod_l_analyze(graph.matrix, &graph.common);
    graph.check();
    const auto *order = static_cast<const Index *>(graph.factor->Perm);
    return {order, order + n_cells};
  }

  std::unique_ptr<Factorization>
  factor_with_cholmod(CellBlockMatrix matrix, const Precision precision)
  {
    const std::vector<unsigned int> order = elimination_order(matrix);
    const std::size_t               n     = matrix.block_size();

    Workspace cholmod(order.size() * n, n_lower_blocks(matrix) * n * n, CHOLMOD_REAL);
    copy_permuted(matrix, order, cholmod);
    matrix = {};

    cholmod.common.supernodal         = CHOLMOD_SUPERNODAL;
    cholmod.common.nmethods           = 1;
    cholmod.common.method[0].ordering = CHOLMOD_NATURAL;
    cholmod.common.postorder          = false;

    // Whole cells make wide panels already, so few zeros are worth adding to merge them.
    cholmod.common.zrelax[1] = 0.02;
    cholmod.common.zrelax[2] = 0.01;

    cholmod.factor = cholmod_l_analyze(cholmod.matrix, &cholmod.common);
    cholmod.check();
    discard_freed_pages();
    cholmod_l_change_factor(CHOLMOD_REAL, true, true, true, true, cholmod.factor, &cholmod.common);
    cholmod.check();
    prefer_huge_pages(cholmod.factor->x, cholmod.factor->xsize * sizeof(double));

    // The system clears each page at its first use, which here all threads can share.
    parallel_for_pieces(
      cholmod.factor->xsize, 1 << 18, [&](const std::size_t begin, const std::size_t size) {
        for (std::size_t i = begin; i < begin + size; i += 512)
          static_cast<double *>(cholmod.factor->x)[i] = 0;
      });
    cholmod_l_factorize(cholmod.matrix, cholmod.factor, &cholmod.common);
    cholmod.check();
    cholmod_l_free_sparse(&cholmod.matrix, &cholmod.common);
    discard_freed_pages();

    cholmod_factor &L       = *cholmod.factor;
    const auto      indices = [](const void *array) { return static_cast<const Index *>(array); };
    Supernodes      shape;
    shape.first_column.assign(indices(L.super), indices(L.super) + L.nsuper + 1);
    shape.first_row.assign(indices(L.pi), indices(L.pi) + L.nsuper + 1);
    shape.rows.assign(indices(L.s), indices(L.s) + shape.first_row.back());
    for (const unsigned int cell : order)
      for (unsigned int i = 0; i < n; ++i)
        shape.permutation.push_back(cell * n + i);
    shape.row_weights =
      precision == Precision::reduced ? estimate_row_weights(cholmod) : Eigen::VectorXd::Ones(L.n);
    return make_supernodal_solver(std::move(shape), static_cast<double *>(L.x), precision);
  }
} // namespace lbrfd
