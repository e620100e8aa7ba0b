#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace lbrfd
{
  /// The entries that are not zero in a row of blocks which many cells share.
  class SparseRow
  {
  public:
    /// `values` has the blocks side by side, by columns. Nothing if dense products are faster.
    static std::optional<SparseRow>
    of(const double *values, unsigned int block_size, unsigned int n_blocks);

    /// y += factor A x in some rows. `cells` has, for each, its own cell and then
    /// those of its blocks.
    void
    add(double *y, const double *x, double factor, const unsigned int *cells, unsigned int n_rows)
      const;

    /// Whether this is faster than a dense product for so many rows.
    bool
    pays_for(unsigned int n_rows) const;

  private:
    /// A product costs the same for any number of rows up to this.
    static constexpr unsigned int rows_at_once = 8;

    unsigned int block_size = 0, n_blocks = 0;

    /// Compressed lines, each of even length.
    std::vector<unsigned int> line_ends, columns;
    std::vector<double>       entries;
  };
} // namespace lbrfd
