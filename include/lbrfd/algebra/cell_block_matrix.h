#pragma once

#include <lbrfd/algebra/block_diagonal.h>
#include <lbrfd/algebra/block_products.h>
#include <lbrfd/algebra/cell_layout.h>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace lbrfd
{
  /**
   * A sparse matrix of dense blocks, one for each pair of cells that couple, in local cell numbers.
   * The whole matrix is the sum over the ranks. Products need the ghosts' rows to be empty.
   */
  class CellBlockMatrix
  {
  public:
    CellBlockMatrix() = default;

    explicit CellBlockMatrix(const CellLayout &layout);

    const CellLayout &
    layout() const
    {
      return cell_layout;
    }

    unsigned int
    block_size() const
    {
      return n;
    }

    /// The cells that `row` couples to.
    const std::vector<unsigned int> &
    columns(const unsigned int row) const
    {
      return rows[row].columns;
    }

    /// The block that belongs to `columns(row)[k]`.
    Eigen::Map<const Matrix>
    kth_block(const unsigned int row, const unsigned int k) const
    {
      return {rows[row].values->data() + std::size_t(k) * n * n, n, n};
    }

    /// It must exist.
    Eigen::Map<const Matrix>
    diagonal_block(unsigned int row) const;

    /// The block, made as zero if it is new. Threads may work on different rows.
    Eigen::Map<Matrix>
    block(unsigned int row, unsigned int column);

    void
    add(double factor, const CellBlockMatrix &other);

    void
    add(double factor, const BlockDiagonal &other);

    void
    clear_row(unsigned int row);

    /// Gives `row` the blocks of another row, without a copy, but in these columns.
    void
    share_row(unsigned int row, std::vector<unsigned int> columns, unsigned int other_row);

    /// Stores rows that agree to round-off once. On a regular mesh the matrix then fits in cache. Returns how many it keeps.
    std::size_t
    share_equal_rows();

    /// y += factor A x, with the ghosts of x.
    using Product = std::function<void(double *y, const double *x, double factor)>;

    /// Takes a faster way to its products, until it changes. A copy goes without.
    void
    use_product(Product product);

    /// Products that no longer need this matrix, with its entries in single precision.
    BlockProducts
    rounded_products() const;

    /// dst += factor A src
    void
    vmult_add(Vector &dst, const Vector &src, double factor = 1) const;

  private:
    std::vector<BlockProducts::Row>
    filled_rows() const;

    /// Orders the blocks by their values, so that equal rows look equal however
    /// they were assembled.
    void
    sort_blocks(unsigned int row);

    struct Row
    {
      std::vector<unsigned int> columns;

      /// The blocks side by side, by columns. Copied on writing.
      std::shared_ptr<std::vector<double>> values;
    };

    /// Made by the first product after a change. It points into the rows, so a copy starts empty.
    struct Arrangement
    {
      Arrangement() = default;

      Arrangement(const Arrangement & /*other*/)
      {
      }

      Arrangement &
      operator=(const Arrangement & /*other*/)
      {
        is_current = false;
        return *this;
      }

      std::atomic<bool> is_current = false;
      Product           product;
    };

    CellLayout          cell_layout;
    unsigned int        n = 0;
    std::vector<Row>    rows;
    mutable Arrangement arranged;
  };
} // namespace lbrfd
