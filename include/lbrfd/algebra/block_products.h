#pragma once

#include <lbrfd/algebra/sparse_row.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace lbrfd
{
  /**
   * The rows of a matrix of dense blocks, arranged for products with vectors. Nearby rows that
   * share their values are multiplied together, so that one load of an entry serves several.
   */
  class BlockProducts
  {
  public:
    struct Row
    {
      unsigned int                     cell;
      const std::vector<unsigned int> *columns;

      /// The blocks side by side, by columns. They must outlive the products, unless those round them.
      const double *values;
    };

    /// Takes the rows that have blocks. The block size must be at least 2. If it `rounds`, it keeps a copy in single precision, which halves what a product reads.
    BlockProducts(std::vector<Row> rows, unsigned int block_size, bool rounds = false);

    /// y += factor A x
    void
    add(double *y, const double *x, double factor) const;

  private:
    /// Rows with the same values.
    struct Group
    {
      const double *values;
      unsigned int  n_blocks;
      unsigned int  n_rows;

      /// From here `cells` holds, for each row, its own cell and then those of its blocks.
      std::size_t first_cell;

      /// Null unless most values are zero, and the rows are enough to make use of that.
      std::shared_ptr<const SparseRow> sparse = nullptr;

      /// Where `rounded` has the values, and the factor that they lack there.
      std::size_t first_rounded = 0;
      double      unit          = 1;
    };

    void
    round_values();

    unsigned int              block_size;
    std::vector<unsigned int> cells;
    std::vector<float>        rounded;

    /// Each is the task of one thread, and touches few enough entries of x and y for the cache.
    std::vector<std::vector<Group>> stretches;
  };
} // namespace lbrfd
