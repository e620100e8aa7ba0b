#include <lbrfd/algebra/blas.h>
#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/algebra/multifrontal.h>
#include <lbrfd/algebra/pages.h>
#include <lbrfd/algebra/supernodal_factor.h>

#include <Eigen/Cholesky>

#include <random>

namespace lbrfd
{
  namespace
  {
    class Multifrontal
    {
    public:
      /// Copies the lower triangle of the matrix into the panels.
      explicit Multifrontal(const CellBlockMatrix &matrix)
        : shape(plan_cholesky(matrix))
        , first_descendant(shape.first_descendants())
        , first_entry{0}
        , updates(shape.n_panels())
      {
        for (std::size_t s = 0; s < shape.n_panels(); ++s)
          first_entry.push_back(first_entry.back() + shape.height(s) * shape.width(s));
        entries.resize(first_entry.back());
        prefer_huge_pages(entries.data(), entries.size() * sizeof(double));

        const std::size_t         n = matrix.block_size();
        std::vector<unsigned int> first_row_of_cell(matrix.layout().n_owned_cells());
        for (std::size_t j = 0; j < shape.permutation.size(); j += n)
          first_row_of_cell[shape.permutation[j] / n] = j;

        parallel_for(shape.n_panels(), [&](const std::size_t s) {
          panel(s).setZero();
          for (std::size_t j = 0; j < shape.width(s); j += n)
            {
              const unsigned int cell = shape.permutation[shape.first_column[s] + j] / n;
              for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
                if (const unsigned int row = first_row_of_cell[matrix.columns(cell)[k]];
                    row >= first_row_of_cell[cell])
                  panel(s).block(place_of(row, s), j, n, n) = matrix.kth_block(cell, k).transpose();
            }
        });
      }

      /// Factors a range of whole subtrees. Only the top `depth` levels are shared among threads.
      void
      factor(const std::size_t begin, const std::size_t end, const unsigned int depth)
      {
        if (depth == 0 || first_entry[end] - first_entry[begin] < 100'000)
          {
            for (std::size_t s = begin; s < end; ++s)
              eliminate(s);
            return;
          }
        const std::vector<std::size_t> tops = roots(begin, end);
        parallel_for(tops.size(), [&](const std::size_t i) {
          factor(first_descendant[tops[i]], tops[i], depth - 1);
          eliminate(tops[i]);
          if (updates[tops[i]].size() > 250'000)
            discard_freed_pages();
        });
      }

      /// About (K^-1)_ii^(1/2). For Gaussian g the vector L^-T g has the covariance K^-1.
      Eigen::VectorXd
      estimate_row_weights()
      {
        constexpr int                    n_samples = 8;
        std::mt19937_64                  generator(shape.permutation.size());
        std::normal_distribution<double> gaussian;
        Matrix                           x = Matrix::NullaryExpr(
          n_samples, shape.permutation.size(), [&] { return gaussian(generator); });
        for (std::size_t s = shape.n_panels(); s-- > 0;)
          {
            const std::size_t width = shape.width(s), n_below = shape.height(s) - width;
            const Matrix      below =
              x(Eigen::all,
                Eigen::Map<const Eigen::VectorX<unsigned int>>(rows_of(s) + width, n_below));
            auto own = x.middleCols(shape.first_column[s], width);
            own.noalias() -= below * panel(s).bottomRows(n_below);
            panel(s).topRows(width).triangularView<Eigen::Lower>().solveInPlace<Eigen::OnTheRight>(
              own);
          }
        return x.colwise().norm() / std::sqrt(n_samples);
      }

      Supernodes shape;

      /// The panels one after another, by columns.
      Eigen::VectorXd entries;

    private:
      Eigen::Map<Matrix>
      panel(const std::size_t s)
      {
        return {
          &entries[first_entry[s]], Eigen::Index(shape.height(s)), Eigen::Index(shape.width(s))};
      }

      const unsigned int *
      rows_of(const std::size_t s) const
      {
        return shape.rows.data() + shape.first_row[s];
      }

      std::size_t
      place_of(const unsigned int row, const std::size_t s) const
      {
        return std::lower_bound(rows_of(s), rows_of(s + 1), row) - rows_of(s);
      }

      /// The roots of the subtrees that fill a range of panels.
      std::vector<std::size_t>
      roots(const std::size_t begin, std::size_t end) const
      {
        std::vector<std::size_t> found;
        for (; end > begin; end = first_descendant[end - 1])
          found.push_back(end - 1);
        return found;
      }

      /// Factors a panel whose children are done, and leaves its update of the later ones.
      void
      eliminate(const std::size_t s)
      {
        constexpr std::size_t          piece_size = 384;
        const std::size_t              width = shape.width(s), n_below = shape.height(s) - width;
        const std::vector<std::size_t> children = roots(first_descendant[s], s);
        for (const std::size_t child : children)
          add_update(child, s, 0, panel(s));

        Eigen::Ref<Matrix> diagonal = panel(s).topRows(width);
        if (Eigen::LLT<Eigen::Ref<Matrix>>(diagonal).info() != Eigen::Success)
          throw SingularMatrix("the matrix is not positive definite");
        Eigen::Ref<Matrix> below = panel(s).bottomRows(n_below);
        parallel_for_pieces(
          n_below, piece_size, [&](const std::size_t first, const std::size_t size) {
            blas::divide_by_transpose(below.middleRows(first, size), diagonal);
          });

        Matrix &update = updates[s];
        update.resize(n_below, n_below);
        parallel_for_pieces(
          n_below, piece_size, [&](const std::size_t first, const std::size_t size) {
            const std::size_t n_later = n_below - first - size;
            auto              columns = update.middleCols(first, size);
            blas::set_minus_square(columns.middleRows(first, size), below.middleRows(first, size));
            blas::set_minus_product(columns.bottomRows(n_later),
                                    below.bottomRows(n_later),
                                    below.middleRows(first, size));
          });
        for (const std::size_t child : children)
          {
            add_update(child, s, width, update);
            updates[child] = Matrix();
          }
      }

      /// Adds a child's update to `target`, the part of its parent's front from (first, first).
      void
      add_update(const std::size_t  child,
                 const std::size_t  parent,
                 const std::size_t  first,
                 Eigen::Ref<Matrix> target) const
      {
        const Matrix     &update = updates[child];
        const std::size_t n      = update.rows();

        // Where each row goes, and how many from it on go to consecutive places.
        std::vector<std::size_t> places(n), run_lengths(n, 1);
        for (std::size_t i = 0, place = 0; i < n; places[i++] = place)
          while (rows_of(parent)[place] != rows_of(child)[shape.width(child) + i])
            ++place;
        for (std::size_t i = n; i-- > 1;)
          if (places[i] == places[i - 1] + 1)
            run_lengths[i - 1] += run_lengths[i];

        for (std::size_t j = 0; j < n; ++j)
          if (places[j] >= first && places[j] < first + target.cols())
            for (std::size_t i = j; i < n; i += run_lengths[i])
              target.col(places[j] - first).segment(places[i] - first, run_lengths[i]) +=
                update.col(j).segment(i, run_lengths[i]);
      }

      std::vector<std::size_t> first_descendant;
      std::vector<std::size_t> first_entry;

      /// The lower triangle of what each finished subtree adds to the rows below its top panel.
      std::vector<Matrix> updates;
    };
  } // namespace

  std::unique_ptr<Factorization>
  factor_multifrontal(CellBlockMatrix matrix, const Precision precision)
  {
    const BlasThreads one_for_each_of_ours(1);
    discard_freed_pages();
    Multifrontal method(matrix);
    matrix = {};
    discard_freed_pages();

    method.factor(0, method.shape.n_panels(), 32);
    discard_freed_pages();
    Eigen::VectorXd weights = precision == Precision::reduced ?
                                method.estimate_row_weights() :
                                Eigen::VectorXd::Ones(method.shape.permutation.size());
    return make_supernodal_solver(
      std::move(method.shape), method.entries.data(), std::move(weights), precision);
  }
} // namespace lbrfd
