#include <lbrfd/algebra/block_products.h>
#include <lbrfd/algebra/dense.h>
#include <lbrfd/algebra/parallel.h>

#include <algorithm>
#include <cstring>
#include <map>

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace lbrfd
{
  namespace
  {
    /// The lines [top, top + height) of some rows of blocks that have the same values.
    template <typename Number>
    struct Lines
    {
      double             *y;
      const double       *x;
      double              factor;
      std::size_t         block_size;
      std::size_t         n_blocks;
      const Number       *values;
      const unsigned int *cells;
      std::size_t         top;
      std::size_t         height;
    };

    template <typename Piece, typename Number>
    void
    load(Piece &piece, const Number *values)
    {
      if constexpr (std::is_same_v<Number, double>)
        std::memcpy(&piece, values, sizeof(piece));
#ifdef __AVX__
      // GCC would convert the two halves apart.
      else if constexpr (sizeof(Piece) == sizeof(__m256d))
        piece = _mm256_cvtps_pd(_mm_loadu_ps(values));
#endif
      else
        for (std::size_t i = 0; i < sizeof(Piece) / sizeof(double); ++i)
          piece[i] = values[i];
    }

    /// Keeps all sums in registers. The last piece of lines may overlap the one before it.
    template <int length, int n_pieces, int n_rows, typename Number>
    [[gnu::flatten]] void
    add_rows(const Lines<Number> &lines, const unsigned int *cells)
    {
      using Piece [[gnu::vector_size(length * sizeof(double))]] = double;

      const std::size_t n = lines.block_size, stride = lines.n_blocks + 1;
      const auto        start = [last = lines.height - length](const std::size_t piece) {
        return piece + 1 < n_pieces ? piece * length : last;
      };

      Piece sums[n_rows][n_pieces];
#pragma GCC unroll 12
      for (int i = 0; i < n_rows * n_pieces; ++i)
        sums[i / n_pieces][i % n_pieces] = Piece{};

      const Number *column = lines.values + lines.top;
      for (std::size_t block = 1; block < stride; ++block)
        {
          const double *x[n_rows];
#pragma GCC unroll 4
          for (int row = 0; row < n_rows; ++row)
            x[row] = lines.x + cells[row * stride + block] * n;
          for (std::size_t j = 0; j < n; ++j, column += n)
            {
              Piece entries[n_pieces];
#pragma GCC unroll 3
              for (int piece = 0; piece < n_pieces; ++piece)
                {
                  load(entries[piece], column + start(piece));
#ifdef __AVX__
                  // Or GCC loads it again for each row.
                  asm("" : "+x"(entries[piece]));
#endif
                }
#pragma GCC unroll 12
              for (int i = 0; i < n_rows * n_pieces; ++i)
                sums[i / n_pieces][i % n_pieces] += x[i / n_pieces][j] * entries[i % n_pieces];
            }
        }

#pragma GCC unroll 4
      for (int row = 0; row < n_rows; ++row)
        {
          double *y = lines.y + cells[row * stride] * n + lines.top;
#pragma GCC unroll 3
          for (int piece = 0; piece < n_pieces; ++piece)
            {
              Piece old;
              load(old, y + start(piece));
              sums[row][piece] = old + lines.factor * sums[row][piece];
            }
#pragma GCC unroll 3
          for (int piece = 0; piece < n_pieces; ++piece)
            std::memcpy(y + start(piece), &sums[row][piece], sizeof(Piece));
        }
    }

    template <int length, int n_pieces, typename Number>
    void
    add_group(const Lines<Number> &lines, const std::size_t n_rows)
    {
      const std::size_t stride = lines.n_blocks + 1;
      std::size_t       row    = 0;
      for (; row + 4 <= n_rows; row += 4)
        add_rows<length, n_pieces, 4>(lines, lines.cells + row * stride);
      for (; row < n_rows; ++row)
        add_rows<length, n_pieces, 1>(lines, lines.cells + row * stride);
    }

    /// Takes up to 12 lines at a time, and never leaves fewer than 4.
    template <typename Number>
    void
    add_all_lines(Lines<Number> lines, const std::size_t n_rows)
    {
      for (; lines.top < lines.block_size; lines.top += lines.height)
        {
          const std::size_t left = lines.block_size - lines.top;
          lines.height           = left <= 12 ? left : left < 16 ? 8 : 12;
          (lines.height > 8  ? add_group<4, 3, Number> :
           lines.height > 4  ? add_group<4, 2, Number> :
           lines.height == 4 ? add_group<4, 1, Number> :
                               add_group<2, 2, Number>)(lines, n_rows);
        }
    }
  } // namespace

  BlockProducts::BlockProducts(std::vector<Row>   rows,
                               const unsigned int block_size,
                               const bool         rounds)
    : block_size(block_size)
  {
    // A boundary has few rows, and the threads should share those too.
    const std::size_t rows_per_stretch = std::clamp<std::size_t>(rows.size() / 4, 64, 512);
    for (std::size_t first = 0; first < rows.size(); first += rows_per_stretch)
      {
        const auto begin = rows.begin() + first,
                   end   = rows.begin() + std::min(first + rows_per_stretch, rows.size());
        std::stable_sort(
          begin, end, [](const Row &a, const Row &b) { return std::less()(a.values, b.values); });

        std::vector<Group> &groups = stretches.emplace_back();
        for (auto row = begin; row != end; ++row)
          {
            if (groups.empty() || groups.back().values != row->values)
              groups.push_back({row->values, unsigned(row->columns->size()), 0, cells.size()});
            ++groups.back().n_rows;
            cells.push_back(row->cell);
            cells.insert(cells.end(), row->columns->begin(), row->columns->end());
          }
      }

    std::map<const double *, std::shared_ptr<const SparseRow>> sparse_rows;
    for (std::vector<Group> &groups : stretches)
      for (Group &group : groups)
        {
          const auto [known, is_new] = sparse_rows.try_emplace(group.values);
          if (auto row =
                is_new ? SparseRow::of(group.values, block_size, group.n_blocks) : std::nullopt)
            known->second = std::make_shared<SparseRow>(std::move(*row));
          if (known->second && known->second->pays_for(group.n_rows))
            group.sparse = known->second;
        }
    if (rounds)
      round_values();
  }

  void
  BlockProducts::round_values()
  {
    std::map<const double *, const Group *> first_with_values;
    std::size_t                             size = 0;
    for (std::vector<Group> &groups : stretches)
      for (Group &group : groups)
        if (first_with_values.emplace(group.values, &group).second)
          group.first_rounded =
            std::exchange(size, size + std::size_t(group.n_blocks) * block_size * block_size);

    rounded.resize(size);
    for (std::vector<Group> &groups : stretches)
      for (Group &group : groups)
        if (const Group &first = *first_with_values.at(group.values); &first != &group)
          std::tie(group.first_rounded, group.unit) = std::tie(first.first_rounded, first.unit);
        else
          {
            const Eigen::Map<const Array> values(
              group.values, Eigen::Index(group.n_blocks) * block_size * block_size);
            group.unit = std::max(values.abs().maxCoeff(), std::numeric_limits<double>::min());
            Eigen::Map<Eigen::ArrayXf>(&rounded[group.first_rounded], values.size()) =
              (values / group.unit).cast<float>();
          }
  }

  void
  BlockProducts::add(double *y, const double *x, const double factor) const
  {
    parallel_for(stretches.size(), [&](const std::size_t i) {
      for (const Group &group : stretches[i])
        if (group.sparse)
          group.sparse->add(y, x, factor, &cells[group.first_cell], group.n_rows);
        else if (!rounded.empty())
          add_all_lines<float>({y,
                                x,
                                factor * group.unit,
                                block_size,
                                group.n_blocks,
                                &rounded[group.first_rounded],
                                &cells[group.first_cell],
                                0,
                                0},
                               group.n_rows);
        else
          add_all_lines<double>({y,
                                 x,
                                 factor,
                                 block_size,
                                 group.n_blocks,
                                 group.values,
                                 &cells[group.first_cell],
                                 0,
                                 0},
                                group.n_rows);
    });
  }
} // namespace lbrfd
