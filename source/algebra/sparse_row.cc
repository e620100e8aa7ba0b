#include <lbrfd/algebra/lanes.h>
#include <lbrfd/algebra/sparse_row.h>

namespace lbrfd
{
  namespace
  {
    /// An entry costs about four times as much as in a dense product.
    constexpr double largest_density = 0.25;
  } // namespace

  std::optional<SparseRow>
  SparseRow::of(const double *values, const unsigned int block_size, const unsigned int n_blocks)
  {
    const std::size_t width = std::size_t(block_size) * n_blocks, size = width * block_size;
    if (size - std::count(values, values + size, 0.) > largest_density * size)
      return {};

    SparseRow row;
    row.block_size = block_size;
    row.n_blocks   = n_blocks;
    for (unsigned int line = 0; line < block_size; ++line)
      {
        for (std::size_t column = 0; column < width; ++column)
          if (const double entry = values[column * block_size + line]; entry != 0)
            {
              row.columns.push_back(column);
              row.entries.push_back(entry);
            }
        if (row.entries.size() % 2 == 1)
          {
            row.columns.push_back(row.columns.back());
            row.entries.push_back(0);
          }
        row.line_ends.push_back(row.entries.size());
      }
    return row;
  }

  bool
  SparseRow::pays_for(const unsigned int n_rows) const
  {
    // A dense product of few rows waits for the memory, and takes as long as one of four.
    return entries.size() * rows_at_once <=
           largest_density * block_size * block_size * n_blocks * std::max(n_rows, 4U);
  }

  void
  SparseRow::add(double             *y,
                 const double       *x,
                 const double        factor,
                 const unsigned int *cells,
                 const unsigned int  n_rows) const
  {
    static_assert(rows_at_once == 2 * cells_per_lanes);
    const std::size_t n = block_size, width = n * n_blocks, stride = n_blocks + 1;

    thread_local std::vector<Lanes> scratch;
    scratch.resize(std::max(scratch.size(), 2 * (width + n)));
    Lanes *const inputs = scratch.data(), *const outputs = inputs + 2 * width;

    for (unsigned int first = 0; first < n_rows; first += rows_at_once)
      {
        // Lanes beyond the last row repeat it, and are not stored.
        for (unsigned int half = 0; half < 2; ++half)
          for (unsigned int block = 0; block < n_blocks; ++block)
            {
              std::array<const double *, cells_per_lanes> sources{};
              for (unsigned int c = 0; c < cells_per_lanes; ++c)
                sources[c] =
                  x + n * cells[std::min(first + half * cells_per_lanes + c, n_rows - 1) * stride +
                                1 + block];
              interleave(inputs + half * width + block * n, sources, n);
            }

        const Lanes *const low = inputs, *const high = inputs + width;
        const unsigned int *const column = columns.data();
        const double *const       entry  = entries.data();
        for (std::size_t line = 0, e = 0; line < n; ++line)
          {
            // Four sums hide the latency of an addition.
            Lanes low_0{}, low_1{}, high_0{}, high_1{};
            for (const std::size_t end = line_ends[line]; e < end; e += 2)
              {
                low_0 += entry[e] * low[column[e]];
                high_0 += entry[e] * high[column[e]];
                low_1 += entry[e + 1] * low[column[e + 1]];
                high_1 += entry[e + 1] * high[column[e + 1]];
              }
            outputs[line]     = factor * (low_0 + low_1);
            outputs[n + line] = factor * (high_0 + high_1);
          }

        for (unsigned int half = 0; half < 2; ++half)
          {
            std::array<double *, cells_per_lanes> targets{};
            for (unsigned int c = 0; c < cells_per_lanes; ++c)
              if (const unsigned int row = first + half * cells_per_lanes + c; row < n_rows)
                targets[c] = y + n * cells[row * stride];
            deinterleave<true>(targets, outputs + half * n, n);
          }
      }
  }
} // namespace lbrfd
