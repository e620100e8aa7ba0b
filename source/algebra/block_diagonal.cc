#include <lbrfd/algebra/block_diagonal.h>

#include <Eigen/LU>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    /// A block that differs from a multiple of the identity by this share differs by round-off.
    constexpr double identity_round_off = 1e-12;
  } // namespace

  BlockDiagonal::BlockDiagonal(const CellLayout                          &layout,
                               const std::function<Matrix(unsigned int)> &block_of)
    : layout(layout)
    , multiples(layout.partitioner->locally_owned_size())
    , blocks(layout.n_owned_cells())
  {
    const Matrix identity = Matrix::Identity(layout.block_size, layout.block_size);
    parallel_for(blocks.size(), [&](const unsigned int cell) {
      Matrix block = block_of(cell);
      multiples.segment(std::size_t(cell) * layout.block_size, layout.block_size)
        .setConstant(block(0, 0));
      if (!((block - block(0, 0) * identity).cwiseAbs().maxCoeff() <=
            identity_round_off * std::abs(block(0, 0))))
        blocks[cell] = std::move(block);
    });
    if (std::all_of(
          blocks.begin(), blocks.end(), [](const Matrix &block) { return block.size() == 0; }))
      blocks.clear();
  }

  Matrix
  BlockDiagonal::block(const unsigned int cell) const
  {
    if (blocks.empty() || blocks[cell].size() == 0)
      return multiples[std::size_t(cell) * layout.block_size] *
             Matrix::Identity(layout.block_size, layout.block_size);
    return blocks[cell];
  }

  BlockDiagonal
  BlockDiagonal::inverse() const
  {
    BlockDiagonal result = *this;
    result.multiples     = multiples.cwiseInverse();
    parallel_for(blocks.size(), [&](const unsigned int cell) {
      if (blocks[cell].size() > 0)
        result.blocks[cell] = blocks[cell].inverse();
    });
    return result;
  }

  void
  BlockDiagonal::vmult(Vector &dst, const Vector &src) const
  {
    if (blocks.empty())
      return parallel_for_pieces(
        multiples.size(), 16384, [&](const std::size_t begin, const std::size_t size) {
          owned(dst).segment(begin, size) =
            multiples.segment(begin, size).cwiseProduct(owned(src).segment(begin, size));
        });

    auto       y = layout.by_cell(dst);
    const auto x = layout.by_cell(src);
    parallel_for_pieces(blocks.size(), 1024, [&](const std::size_t begin, const std::size_t size) {
      Eigen::VectorXd product(layout.block_size);
      for (std::size_t cell = begin; cell < begin + size; ++cell)
        if (blocks[cell].size() == 0)
          y.col(cell) = multiples[cell * layout.block_size] * x.col(cell);
        else
          {
            product.setZero().noalias() += blocks[cell] * x.col(cell);
            y.col(cell) = product;
          }
    });
  }

  double
  BlockDiagonal::norm(const Vector &x) const
  {
    if (!layout.ranks.any(!blocks.empty()))
      return std::sqrt(layout.ranks.sum(owned(x).cwiseAbs2().dot(multiples)));
    Vector product = layout.make_vector();
    vmult(product, x);
    return std::sqrt(product * x);
  }
} // namespace lbrfd
