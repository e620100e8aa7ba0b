#include <lbrfd/algebra/block_diagonal.h>
#include <lbrfd/algebra/vector_operations.h>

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

  BlockDiagonal
  BlockDiagonal::of_multiples(const CellLayout &layout, const Array &multiple_of_cell)
  {
    AssertDimension(multiple_of_cell.size(), layout.n_owned_cells());
    BlockDiagonal result;
    result.layout = layout;
    if (multiple_of_cell.size() > 0 && (multiple_of_cell == multiple_of_cell[0]).all())
      result.multiples = multiple_of_cell.head(1);
    else
      result.multiples = multiple_of_cell.transpose().replicate(layout.block_size, 1).reshaped();
    return result;
  }

  double
  BlockDiagonal::multiple(const unsigned int cell) const
  {
    return multiples[multiples.size() == 1 ? 0 : std::size_t(cell) * layout.block_size];
  }

  Matrix
  BlockDiagonal::block(const unsigned int cell) const
  {
    if (blocks.empty() || blocks[cell].size() == 0)
      return multiple(cell) * Matrix::Identity(layout.block_size, layout.block_size);
    return blocks[cell];
  }

  BlockDiagonal
  BlockDiagonal::operator*(const double factor) const
  {
    BlockDiagonal result = *this;
    result.multiples *= factor;
    for (Matrix &block : result.blocks)
      block *= factor;
    return result;
  }

  BlockDiagonal
  BlockDiagonal::operator+(const BlockDiagonal &other) const
  {
    return {layout,
            [&](const unsigned int cell) -> Matrix { return block(cell) + other.block(cell); }};
  }

  BlockDiagonal
  BlockDiagonal::operator*(const BlockDiagonal &other) const
  {
    if (blocks.empty() && other.blocks.empty())
      return of_multiples(layout,
                          Array::NullaryExpr(layout.n_owned_cells(), [&](const Eigen::Index cell) {
                            return multiple(cell) * other.multiple(cell);
                          }));
    return {layout, [&](const unsigned int cell) -> Matrix {
              if (blocks.empty())
                return multiple(cell) * other.block(cell);
              if (other.blocks.empty())
                return block(cell) * other.multiple(cell);
              return block(cell) * other.block(cell);
            }};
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
        src.locally_owned_size(),
        entries_per_pass,
        [&](const std::size_t begin, const std::size_t size) {
          if (multiples.size() == 1)
            owned(dst).segment(begin, size) = multiples[0] * owned(src).segment(begin, size);
          else
            owned(dst).segment(begin, size) =
              multiples.segment(begin, size).cwiseProduct(owned(src).segment(begin, size));
        });

    auto       y = layout.by_cell(dst);
    const auto x = layout.by_cell(src);
    parallel_for_pieces(blocks.size(), 1024, [&](const std::size_t begin, const std::size_t size) {
      Eigen::VectorXd product(layout.block_size);
      for (std::size_t cell = begin; cell < begin + size; ++cell)
        if (blocks[cell].size() == 0)
          y.col(cell) = multiple(cell) * x.col(cell);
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
      return std::sqrt(layout.ranks.sum(multiples.size() == 1 ?
                                          multiples[0] * owned(x).squaredNorm() :
                                          owned(x).cwiseAbs2().dot(multiples)));
    Vector product = layout.make_vector();
    vmult(product, x);
    return std::sqrt(dot(product, x));
  }
} // namespace lbrfd
