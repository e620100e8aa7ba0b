#include <lbrfd/algebra/cholesky/tree_schedule.h>
#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/small_products.h>

#include <deal.II/base/multithread_info.h>

#include <gtest/gtest.h>

#include <random>

namespace
{
  using namespace lbrfd;

  CellLayout
  layout_of(const unsigned int n_cells, const unsigned int block_size)
  {
    return {
      {}, block_size, std::make_shared<dealii::Utilities::MPI::Partitioner>(n_cells * block_size)};
  }

  Matrix
  random_matrix(const Eigen::Index rows, const Eigen::Index columns, std::mt19937 &generator)
  {
    std::uniform_real_distribution<double> uniform(-1, 1);
    return Matrix::NullaryExpr(rows, columns, [&] { return uniform(generator); });
  }

  Matrix
  dense(const CellBlockMatrix &matrix)
  {
    const Eigen::Index n = matrix.block_size(), n_cells = matrix.layout().n_owned_cells();
    Matrix             result = Matrix::Zero(n * n_cells, n * n_cells);
    for (unsigned int row = 0; row < n_cells; ++row)
      for (unsigned int k = 0; k < matrix.columns(row).size(); ++k)
        result.block(row * n, matrix.columns(row)[k] * n, n, n) = matrix.kth_block(row, k);
    return result;
  }

  TEST(CellBlockMatrix, MultipliesLikeADenseMatrixWhateverItsBlockSizeAndSharing)
  {
    std::mt19937           generator(1);
    constexpr unsigned int n_cells = 23;
    for (unsigned int n = 2; n <= 40; ++n)
      {
        const CellLayout layout  = layout_of(n_cells, n);
        const Matrix     stencil = random_matrix(n, 3L * n, generator);
        CellBlockMatrix  matrix(layout);
        for (unsigned int row = 1; row < n_cells; ++row)
          for (unsigned int k = row; k < row + 3; ++k)
            matrix.block(row, (row + 5 * (k % 3)) % n_cells) =
              row % 7 == 0 ? random_matrix(n, n, generator) :
                             stencil.middleCols(Eigen::Index(k % 3) * n, n);

        Vector x = layout.make_vector(), y = x;
        owned(x)                  = random_matrix(owned(x).size(), 1, generator);
        const auto expect_product = [&](const CellBlockMatrix &A, const Matrix &expected) {
          A.vmult_add(y = x, x, -2);
          EXPECT_LT((owned(y) - owned(x) + 2 * expected * owned(x)).norm(), 1e-12) << n;
        };

        const Matrix original = dense(matrix);
        expect_product(matrix, original);
        matrix.share_equal_rows();
        EXPECT_EQ(matrix.kth_block(1, 0).data(), matrix.kth_block(2, 0).data());
        expect_product(matrix, original);

        matrix.rounded_products().add((y = 0).begin(), x.begin(), 1e60);
        EXPECT_LT((owned(y) / 1e60 - original * owned(x)).norm(), 1e-7 * owned(y).norm() / 1e60)
          << n;

        const CellBlockMatrix copy = matrix;
        matrix.block(2, 2).setOnes();
        matrix.block(0, 9).setOnes();
        expect_product(matrix, dense(matrix));
        expect_product(copy, original);
      }
  }

  template <typename Number>
  void
  expect_small_products(const double round_off)
  {
    std::mt19937 generator(3);
    for (unsigned int height = 1; height <= 140; ++height)
      {
        const unsigned int           width = generator() % 40, n_columns = generator() % 12;
        const bool                   adds = generator() % 2 == 0;
        const Eigen::MatrixX<Number> A    = random_matrix(height, width, generator).cast<Number>(),
                                     X = random_matrix(width, n_columns, generator).cast<Number>();

        // The column after the last must stay as it is.
        Eigen::MatrixX<Number> Y = random_matrix(height, n_columns + 1, generator).cast<Number>(),
                               expected = Y;
        expected.leftCols(n_columns)    = Number(adds ? 1 : 0) * Y.leftCols(n_columns) + A * X;
        SmallProducts<Number>::multiply(
          Y.data(), A.data(), X.data(), height, width, n_columns, adds);
        EXPECT_LT((Y - expected).cwiseAbs().maxCoeff(), round_off) << height;
      }
  }

  TEST(SmallProducts, AgreeWithEigenForAnyShape)
  {
    expect_small_products<double>(1e-13);
    expect_small_products<float>(1e-5);
  }

  /// The rows differ in scale, as those of a graded mesh do, and so do the right-hand sides.
  TEST(Cholesky, SolvesToItsPrecisionWhateverTheScales)
  {
    std::mt19937           generator(2);
    constexpr unsigned int n_cells = 30;
    for (const unsigned int n : {2, 3, 6, 10, 21})
      {
        const CellLayout layout = layout_of(n_cells, n);
        const Array      scales = (10 * random_matrix(n_cells, 1, generator).array()).exp();
        CellBlockMatrix  matrix(layout);
        for (unsigned int cell = 0; cell < n_cells; ++cell)
          {
            matrix.block(cell, cell) += std::pow(scales[cell], 2) * Matrix::Identity(n, n);
            const std::array<unsigned int, 2> cells{cell,
                                                    unsigned(cell + 1 + generator() % 9) % n_cells};
            const std::array<Matrix, 2>       jumps{random_matrix(n, n, generator),
                                              random_matrix(n, n, generator)};
            for (const unsigned int i : {0, 1})
              for (const unsigned int j : {0, 1})
                matrix.block(cells[i], cells[j]) +=
                  scales[cells[i]] * scales[cells[j]] * jumps[i].transpose() * jumps[j];
          }

        const Matrix          natural = random_matrix(n, n_cells, generator);
        const Eigen::VectorXd rhs =
          dense(matrix) * (natural * scales.inverse().matrix().asDiagonal()).eval().reshaped();
        for (const auto &[precision, error] : {std::pair(Precision::single, 1e-3),
                                               std::pair(Precision::reduced, 1e-3),
                                               std::pair(Precision::full, 1e-12)})
          for (const double size : {1e-100, 1., 1e100})
            {
              Eigen::VectorXd x = size * rhs;
              factor_symmetric(matrix, precision)->solve(x.data());
              EXPECT_LT(
                (x.reshaped(n, n_cells) * (scales / size).matrix().asDiagonal() - natural).norm(),
                error * natural.norm())
                << n << ' ' << size;
            }
      }
  }

  /// Two grids that do not touch, with fronts of several pieces.
  TEST(Cholesky, SolvesAForestOfLargeFrontsOnAnyNumberOfThreads)
  {
    std::mt19937           generator(3);
    constexpr unsigned int n = 13, side = 24, n_cells = (side + 5) * side;
    const CellLayout       layout = layout_of(n_cells, n);
    CellBlockMatrix        matrix(layout);
    for (unsigned int cell = 0; cell < n_cells; ++cell)
      {
        matrix.block(cell, cell) += 20 * Matrix::Identity(n, n);
        for (const unsigned int other : {cell + 1, cell + 2, cell + side, cell + 2 * side})
          if (other < (cell < side * side ? side * side : n_cells))
            {
              matrix.block(cell, other) = random_matrix(n, n, generator);
              matrix.block(other, cell) = matrix.block(cell, other).transpose().eval();
            }
      }
    Vector solution = layout.make_vector(), rhs = solution;
    owned(solution) = random_matrix(owned(rhs).size(), 1, generator);
    matrix.vmult_add(rhs, solution);

    const unsigned int usual_threads = n_threads();
    for (const unsigned int threads : {1, 2, 5})
      for (const auto &[precision, error] : {std::pair(Precision::single, 1e-3),
                                             std::pair(Precision::reduced, 1e-3),
                                             std::pair(Precision::full, 1e-12)})
        {
          dealii::MultithreadInfo::set_thread_limit(threads);
          Vector x = rhs;
          factor_symmetric(matrix, precision)->solve(x.begin());
          EXPECT_LT((owned(x) - owned(solution)).norm(), error * owned(solution).norm()) << threads;
        }
    dealii::MultithreadInfo::set_thread_limit(usual_threads);
  }

  TEST(TreeSchedule, SplitsASubtreeWhereThatBalancesTheShares)
  {
    // Panel 6 has the children 2, 4 and 5; panel 2 has 0 and 1; panel 4 has 3.
    const Supernodes               shape{{0, 1, 2, 3, 4, 5, 6, 7},
                           {0, 2, 4, 6, 8, 10, 12, 13},
                           {0, 2, 1, 2, 2, 6, 3, 4, 4, 6, 5, 6, 6},
                           {}};
    const std::vector<std::size_t> costs{20, 15, 1, 29, 1, 25, 2};

    using Panels           = std::vector<std::size_t>;
    const TreeSchedule two = schedule_tree(shape, costs, 2), one = schedule_tree(shape, costs, 1);
    EXPECT_EQ(two.top, (Panels{2, 6}));
    EXPECT_EQ(two.shares, (std::vector<Panels>{{1, 3, 4}, {0, 5}}));
    EXPECT_EQ(one.shares, (std::vector<Panels>{{0, 1, 2, 3, 4, 5, 6}}));
  }
} // namespace
