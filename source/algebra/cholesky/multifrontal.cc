#include <lbrfd/algebra/blas.h>
#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/cholesky/frontal_update.h>
#include <lbrfd/algebra/cholesky/multifrontal.h>
#include <lbrfd/algebra/cholesky/pages.h>
#include <lbrfd/algebra/cholesky/supernodal_factor.h>

#include <Eigen/Cholesky>

#include <random>

namespace lbrfd
{
  namespace
  {
    enum class Direction
    {
      upward,
      downward
    };

    /// It computes in Work, and keeps the finished panels as Real.
    template <typename Real, typename Work>
    class Multifrontal
    {
      using Matrix = Eigen::MatrixX<Work>;
      using Update = FrontalUpdate<Work>;

    public:
      /// Factors the matrix.
      Multifrontal(const CellBlockMatrix &matrix, Supernodes plan)
        : shape(std::move(plan))
        , first_descendant(shape.first_descendants())
        , first_entry{0}
        , first_row_of_cell(matrix.layout().n_owned_cells())
        , updates(shape.n_panels())
      {
        for (std::size_t s = 0; s < shape.n_panels(); ++s)
          first_entry.push_back(first_entry.back() + shape.height(s) * shape.width(s));
        entries.resize(first_entry.back());
        prefer_huge_pages(entries.data(), entries.size() * sizeof(Real));

        const std::size_t n = matrix.block_size();
        for (std::size_t j = 0; j < shape.permutation.size(); j += n)
          first_row_of_cell[shape.permutation[j] / n] = j;

        // A power of 2 brings the entries within the range of any Real, and changes no digit.
        const double largest = matrix.diagonal_block(0).diagonal().cwiseAbs().maxCoeff();
        scale = std::isnormal(largest) ? std::ldexp(1., -std::ilogb(largest) / 2) : 1;
        visit(0, shape.n_panels(), Direction::upward, [&](const std::size_t s) {
          Matrix front = lower_part(matrix, s);
          eliminate(s, front);
          panel(s) = front.template cast<Real>();
        });
      }

      /// About (K^-1)_ii^(1/2). For Gaussian g the vector L^-T g has the covariance K^-1.
      Eigen::VectorXd
      estimate_row_weights()
      {
        constexpr int n_samples = 8;
        Matrix        x(n_samples, shape.permutation.size());
        visit(0, shape.n_panels(), Direction::downward, [&](const std::size_t s) {
          std::mt19937_64                generator(s);
          std::normal_distribution<Work> gaussian;
          const std::size_t              width = shape.width(s), n_below = shape.height(s) - width;
          const Matrix                   below =
            x(Eigen::all,
              Eigen::Map<const Eigen::VectorX<unsigned int>>(rows_of(s) + width, n_below));
          auto own = x.middleCols(shape.first_column[s], width);
          own      = Matrix::NullaryExpr(n_samples, width, [&] { return gaussian(generator); });
          const Matrix L = panel(s).template cast<Work>();
          own.noalias() -= below * L.bottomRows(n_below);
          L.topRows(width)
            .template triangularView<Eigen::Lower>()
            .template solveInPlace<Eigen::OnTheRight>(own);
        });
        return x.template cast<double>().colwise().norm() * (scale / std::sqrt(n_samples));
      }

      Supernodes shape;

      /// The panels times `scale`, one after another, by columns.
      Eigen::VectorX<Real> entries;
      double               scale = 1;

    private:
      Eigen::Map<Eigen::MatrixX<Real>>
      panel(const std::size_t s)
      {
        return {
          &entries[first_entry[s]], Eigen::Index(shape.height(s)), Eigen::Index(shape.width(s))};
      }

      /// The matrix's entries in a panel, times the square of `scale`.
      Matrix
      lower_part(const CellBlockMatrix &matrix, const std::size_t s) const
      {
        const std::size_t n    = matrix.block_size();
        Matrix            part = Matrix::Zero(shape.height(s), shape.width(s));
        for (std::size_t j = 0; j < shape.width(s); j += n)
          {
            const unsigned int cell = shape.permutation[shape.first_column[s] + j] / n;
            for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
              if (const unsigned int row = first_row_of_cell[matrix.columns(cell)[k]];
                  row >= first_row_of_cell[cell])
                part.block(place_of(row, s), j, n, n) =
                  (scale * scale * matrix.kth_block(cell, k).transpose()).template cast<Work>();
          }
        return part;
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

      /// Works through a range of whole subtrees. The top `depth` levels are shared among threads.
      void
      visit(const std::size_t                       begin,
            const std::size_t                       end,
            const Direction                         direction,
            const std::function<void(std::size_t)> &work,
            const unsigned int                      depth = 32) const
      {
        if (depth == 0 || first_entry[end] - first_entry[begin] < 100'000)
          {
            for (std::size_t i = 0; i < end - begin; ++i)
              work(direction == Direction::upward ? begin + i : end - 1 - i);
            return;
          }
        const std::vector<std::size_t> roots = roots_within(first_descendant, begin, end);
        parallel_for(roots.size(), [&](const std::size_t i) {
          if (direction == Direction::downward)
            work(roots[i]);
          visit(first_descendant[roots[i]], roots[i], direction, work, depth - 1);
          if (direction == Direction::upward)
            work(roots[i]);
        });
      }

      /// Factors a panel whose children are done, and leaves its update of the later ones.
      void
      eliminate(const std::size_t s, Matrix &front)
      {
        const std::size_t   width = shape.width(s), n_below = shape.height(s) - width;
        std::vector<Update> children;
        for (const std::size_t child : roots_within(first_descendant, first_descendant[s], s))
          children.emplace_back(std::move(updates[child]))
            .place(rows_of(child) + shape.width(child), rows_of(s));

        parallel_for_pieces(
          width, Update::piece_size, [&](const std::size_t first, const std::size_t size) {
            for (Update &child : children)
              child.move_to(front.block(first, first, shape.height(s) - first, size), first);
          });

        Eigen::Ref<Matrix> diagonal = front.topRows(width);
        if (Eigen::LLT<Eigen::Ref<Matrix>>(diagonal).info() != Eigen::Success)
          throw SingularMatrix("the matrix is not positive definite");
        Eigen::Ref<Matrix> below = front.bottomRows(n_below);
        parallel_for_pieces(n_below, 384, [&](const std::size_t first, const std::size_t size) {
          Blas<Work>::divide_by_transpose(below.middleRows(first, size), diagonal);
        });

        updates[s] = Update(n_below);
        parallel_for_pieces(
          n_below, Update::piece_size, [&](const std::size_t first, const std::size_t size) {
            Matrix &piece = updates[s].make_piece(first);
            Blas<Work>::set_minus_square(piece.topRows(size), below.middleRows(first, size));
            Blas<Work>::set_minus_product(piece.bottomRows(piece.rows() - size),
                                          below.bottomRows(piece.rows() - size),
                                          below.middleRows(first, size));
            for (Update &child : children)
              child.move_to(piece, width + first);
          });
      }

      std::vector<std::size_t>  first_descendant;
      std::vector<std::size_t>  first_entry;
      std::vector<unsigned int> first_row_of_cell;

      /// What each finished subtree adds to the rows below its top panel.
      std::vector<Update> updates;
    };

    template <typename Real, typename Work>
    std::unique_ptr<Factorization>
    factor_as(CellBlockMatrix &matrix, Supernodes &plan)
    {
      const BlasThreads        one_for_each_of_ours(1);
      Multifrontal<Real, Work> method(matrix, std::move(plan));
      matrix                  = {};
      Eigen::VectorXd weights = std::is_same_v<Real, float> ?
                                  method.estimate_row_weights() :
                                  Eigen::VectorXd::Ones(method.shape.permutation.size());
      return make_supernodal_solver(
        std::move(method.shape), method.entries.data(), method.scale, std::move(weights));
    }
  } // namespace

  std::unique_ptr<Factorization>
  factor_multifrontal(CellBlockMatrix matrix, Supernodes plan, const Precision precision)
  {
    return precision == Precision::single  ? factor_as<float, float>(matrix, plan) :
           precision == Precision::reduced ? factor_as<float, double>(matrix, plan) :
                                             factor_as<double, double>(matrix, plan);
  }
} // namespace lbrfd
