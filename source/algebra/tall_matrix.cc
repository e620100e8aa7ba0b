#include <lbrfd/algebra/tall_matrix.h>

namespace lbrfd
{
  namespace
  {
    constexpr std::size_t piece_size = 4096;
  }

  Eigen::VectorXd
  inner_products(const Eigen::Ref<const Matrix> &columns, const Vector &x, const Ranks &ranks)
  {
    Matrix partial_sums = Matrix::Zero(columns.cols(), columns.rows() / piece_size + 1);
    parallel_for_pieces(
      columns.rows(), piece_size, [&](const std::size_t begin, const std::size_t size) {
        partial_sums.col(begin / piece_size).noalias() =
          columns.middleRows(begin, size).transpose() * owned(x).segment(begin, size);
      });
    Eigen::VectorXd sums = partial_sums.rowwise().sum();
    ranks.sum(sums.data(), sums.size());
    return sums;
  }

  void
  add_combination(Vector &x, const Matrix &columns, const Eigen::VectorXd &weights)
  {
    parallel_for_pieces(
      columns.rows(), piece_size, [&](const std::size_t begin, const std::size_t size) {
        owned(x).segment(begin, size).noalias() +=
          columns.block(begin, 0, size, weights.size()) * weights;
      });
  }

  void
  recombine(Eigen::Ref<Matrix> columns, const Matrix &weights)
  {
    parallel_for_pieces(columns.rows(), 512, [&](const std::size_t begin, const std::size_t size) {
      columns.block(begin, 0, size, weights.cols()) = columns.middleRows(begin, size) * weights;
    });
  }
} // namespace lbrfd
