#include <lbrfd/algebra/cholesky/multifrontal.h>
#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/algebra/hybrid_matrix.h>
#include <lbrfd/algebra/small_products.h>

namespace lbrfd
{
  namespace
  {
    constexpr std::size_t cells_per_task = 32, cache_line = 64;

    /// Equal cells differ by this much in their responses. One is compared with at most so many that look alike.
    constexpr double         round_off_of_cells = 1e-12;
    constexpr std::ptrdiff_t most_comparisons   = 8;

    /// By Gauss and Jordan, which needs no pivots here, and is quicker on a small matrix than Eigen's triangular solves.
    Matrix
    definite_inverse(Matrix A)
    {
      const Eigen::Index n = A.rows();
      Eigen::VectorXd    column(n), row(n);
      for (Eigen::Index k = 0; k < n; ++k)
        {
          const double pivot = A(k, k);
          if (!(pivot > 0))
            throw SingularMatrix("the matrix is not positive definite");
          column = A.col(k) * (-1 / pivot);
          row    = A.row(k);
          SmallProducts<double>::multiply(A.data(), column.data(), row.data(), n, 1, n, true);
          A.col(k) = column;
          A.row(k) = row * (1 / pivot);
          A(k, k)  = 1 / pivot;
        }
      return A;
    }

    template <typename Real>
    class HybridInverse : public Factorization
    {
      using Column  = Eigen::VectorX<Real>;
      using Columns = Eigen::MatrixX<Real>;

    public:
      HybridInverse(const HybridMatrix        &matrix,
                    const BlockDiagonal       &mass,
                    const Array               &shifts,
                    std::optional<Supernodes> &plan)
        : n(matrix.within_cells.block_size())
        , m(matrix.faces.empty() ? 1 : matrix.faces[0].couplings[0].cols())
        , n_faces(matrix.faces.size())
        , cells(shifts.size())
      {
        for (unsigned int face = 0; face < n_faces; ++face)
          for (const unsigned int side : {0, 1})
            cells[matrix.faces[face].cells[side]].sides.push_back(2 * face + side);

        std::vector<Matrix> complements(cells.size());
        parallel_for(cells.size(), [&](const unsigned int cell) {
          complements[cell] =
            eliminate(cells[cell],
                      matrix.within_cells.diagonal_block(cell) + shifts[cell] * mass.block(cell),
                      matrix.faces);
        });
        share_equal_cells();
        if (n_faces == 0)
          return;

        CellBlockMatrix S(
          {Ranks(), m, std::make_shared<dealii::Utilities::MPI::Partitioner>(n_faces * m)});
        parallel_for(n_faces, [&](const unsigned int face) {
          S.block(face, face).setIdentity();
          for (const unsigned int side : {0, 1})
            {
              const unsigned int               cell  = matrix.faces[face].cells[side];
              const std::vector<unsigned int> &sides = cells[cell].sides;
              const Eigen::Index               i =
                std::find(sides.begin(), sides.end(), 2 * face + side) - sides.begin();
              for (std::size_t j = 0; j < sides.size(); ++j)
                S.block(face, sides[j] / 2) -= complements[cell].block(i * m, j * m, m, m);
            }
        });
        complements = {};
        if (!plan)
          plan = plan_cholesky(S);
        of_faces = factor_multifrontal(
          std::move(S), *plan, std::is_same_v<Real, float> ? Precision::reduced : Precision::full);
      }

      /// x = D^-1 (b + C y), with S y = C^T D^-1 b.
      void
      solve(double *values) const override
      {
        Eigen::Map<Matrix> x(values, n, cells.size());

        // Single precision has a narrow range.
        const double size = x.cwiseAbs().maxCoeff(), scale = std::isnormal(size) ? size : 1;
        Matrix       loads(m, 2 * n_faces);
        for_each_cell(&Responses::forward,
                      [&](const Cell &cell, const std::size_t number, Column &in, Column &out) {
                        in.head(n) = (x.col(number) * (1 / scale)).template cast<Real>();
                        SmallProducts<Real>::multiply(out.data(),
                                                      cell.responses->forward.data(),
                                                      in.data(),
                                                      n + cell.sides.size() * m,
                                                      n,
                                                      1);
                        x.col(number) =
                          out.head(n).template cast<double>() * (scale * cell.unit * cell.unit);
                        for (std::size_t j = 0; j < cell.sides.size(); ++j)
                          for (std::size_t i = 0; i < m; ++i)
                            loads(i, cell.sides[j]) = out[n + j * m + i] * cell.unit;
                      });

        const Eigen::Map<const Matrix> pairs(loads.data(), 2 * m, n_faces);
        Matrix                         y = pairs.topRows(m) + pairs.bottomRows(m);
        if (of_faces)
          of_faces->solve(y.data());

        for_each_cell(
          &Responses::backward,
          [&](const Cell &cell, const std::size_t number, Column &in, Column &out) {
            for (std::size_t j = 0; j < cell.sides.size(); ++j)
              for (std::size_t i = 0; i < m; ++i)
                in[j * m + i] = Real(y(i, cell.sides[j] / 2));
            SmallProducts<Real>::multiply(
              out.data(), cell.responses->backward.data(), in.data(), n, cell.sides.size() * m, 1);
            x.col(number) += out.head(n).template cast<double>() * (scale * cell.unit);
          });
      }

    private:
      /// D^-1 / unit^2 over C^T D^-1 / unit, and D^-1 C / unit. A cell's unit brings them near 1.
      struct Responses
      {
        Columns forward, backward;
      };

      struct Cell
      {
        /// Twice the number of each face, plus the cell's side of it.
        std::vector<unsigned int> sides;

        std::shared_ptr<const Responses> responses;
        double                           unit = 1;
      };

      /// Fills the cell, and returns C^T D^-1 C.
      Matrix
      eliminate(Cell &cell, const Matrix &D, const std::vector<HybridMatrix::Face> &faces) const
      {
        const Matrix       inverse = definite_inverse(D);
        const Eigen::Index width   = cell.sides.size() * m;
        Matrix             C(n, width);
        for (std::size_t j = 0; j < cell.sides.size(); ++j)
          C.middleCols(j * m, m) = faces[cell.sides[j] / 2].couplings[cell.sides[j] % 2];
        Matrix responses(n, width), complement(width, width);
        multiply(responses.data(), inverse, C.data(), width);
        multiply(complement.data(), C.transpose(), responses.data(), width);

        cell.unit = std::sqrt(inverse.diagonal().maxCoeff());
        Responses kept{Columns(n + width, n), (responses * (1 / cell.unit)).template cast<Real>()};
        kept.forward.topRows(n) = (inverse * (1 / (cell.unit * cell.unit))).template cast<Real>();
        kept.forward.bottomRows(width) = kept.backward.transpose();
        cell.responses                 = std::make_shared<Responses>(std::move(kept));
        return complement;
      }

      /// A regular mesh has few kinds of cells, which then stay in the cache.
      void
      share_equal_cells()
      {
        const Real round_off =
          std::max<Real>(std::numeric_limits<Real>::epsilon(), round_off_of_cells);
        std::multimap<std::pair<std::size_t, float>, std::shared_ptr<const Responses>> distinct;
        for (Cell &cell : cells)
          {
            const Columns  &own = cell.responses->forward;
            const std::pair key(cell.sides.size(),
                                float(own.row(0).sum() + own.bottomRows(1).sum() +
                                      own.col(1).dot(Column::LinSpaced(own.rows(), 1, 2))));
            const auto [begin, end] = distinct.equal_range(key);
            const auto equal        = std::find_if(begin, end, [&](const auto &other) {
              return (other.second->forward - own).cwiseAbs().maxCoeff() <= round_off;
            });
            if (equal != end)
              cell.responses = equal->second;
            else if (std::distance(begin, end) < most_comparisons && std::isfinite(key.second))
              distinct.emplace(key, cell.responses);
          }
      }

      /// Gives `work` each cell, its number, and two columns of scratch. It will read this part.
      template <typename Work>
      void
      for_each_cell(Columns Responses::*const part, const Work &work) const
      {
        parallel_for_pieces(
          cells.size(), cells_per_task, [&](const std::size_t begin, const std::size_t size) {
            Column in, out;
            for (std::size_t number = begin; number < begin + size; ++number)
              {
                if (const Eigen::Index length = cells[number].responses->forward.rows();
                    length > in.size())
                  in = out = Column::Zero(length);

                // The processor does not foresee the jump to the next cell's memory.
                if (number + 1 < cells.size() && cells[number + 1].responses.use_count() == 1)
                  {
                    const Columns &next = *cells[number + 1].responses.*part;
                    for (Eigen::Index i = 0; i < next.size(); i += cache_line / sizeof(Real))
                      __builtin_prefetch(next.data() + i);
                  }
                work(cells[number], number, in, out);
              }
          });
      }

      /// The unknowns of a cell and of a face.
      unsigned int                   n, m;
      std::size_t                    n_faces;
      std::vector<Cell>              cells;
      std::unique_ptr<Factorization> of_faces;
    };
  } // namespace

  std::unique_ptr<Factorization>
  HybridFactors::factor(const HybridMatrix  &matrix,
                        const BlockDiagonal &mass,
                        const Array         &shifts,
                        const Precision      precision)
  {
    Assert(matrix.within_cells.layout().ranks.size() == 1,
           dealii::ExcMessage("Faces between ranks would have no owner."));
    AssertDimension(shifts.size(), matrix.within_cells.layout().n_owned_cells());
    if (precision == Precision::full)
      return std::make_unique<HybridInverse<double>>(matrix, mass, shifts, plan);
    return std::make_unique<HybridInverse<float>>(matrix, mass, shifts, plan);
  }
} // namespace lbrfd
