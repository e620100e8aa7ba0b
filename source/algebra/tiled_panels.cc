#include <lbrfd/algebra/tiled_panels.h>

#include <cstring>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace lbrfd
{
  namespace
  {
    constexpr double reduced_unit = 2e-7;

    /// One column of a tile, in a vector register.
    using Lanes = double __attribute__((vector_size(4 * sizeof(double))));

    template <typename Number>
    void
    load(Lanes &lanes, const Number *values)
    {
      lanes = Lanes{double(values[0]), double(values[1]), double(values[2]), double(values[3])};
    }

#ifdef __AVX2__
    // Compilers convert these one at a time, which would cost more than fetching them.
    void
    load(Lanes &lanes, const std::int8_t *values)
    {
      lanes = _mm256_cvtepi32_pd(_mm_cvtepi8_epi32(_mm_loadu_si32(values)));
    }

    void
    load(Lanes &lanes, const std::int16_t *values)
    {
      lanes = _mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadu_si64(values)));
    }

    void
    load(Lanes &lanes, const float *values)
    {
      lanes = _mm256_cvtps_pd(_mm_loadu_ps(values));
    }
#endif

    void
    prefetch(const void *address, const std::ptrdiff_t offset)
    {
      __builtin_prefetch(static_cast<const char *>(address) + offset);
    }

    /// x -= tile y, for each tile at its place in x.
    template <typename Tile>
    void
    subtract_products(const Tile *tile, const Tile *end, const Eigen::Vector4d &y, double *x)
    {
      const double y0 = y[0], y1 = y[1], y2 = y[2], y3 = y[3];
      for (; tile != end; ++tile)
        {
          prefetch(tile, 2048);
          double *place = x + 4 * std::size_t(tile->position);
          Lanes   sum, c0, c1, c2, c3;
          load(sum, place);
          load(c0, &tile->entries[0]);
          load(c1, &tile->entries[4]);
          load(c2, &tile->entries[8]);
          load(c3, &tile->entries[12]);
          sum = sum - y0 * c0 - y1 * c1 - y2 * c2 - y3 * c3;
          std::memcpy(place, &sum, sizeof(sum));
        }
    }

    /// The sum of tile^T x over the tiles, which are read from their end.
    template <typename Tile>
    Eigen::Vector4d
    transposed_products(const Tile *begin, const Tile *tile, const double *x)
    {
      Lanes s0{}, s1{}, s2{}, s3{};
      while (tile != begin)
        {
          prefetch(--tile, -2048);
          Lanes values, column;
          load(values, x + 4 * std::size_t(tile->position));
          load(column, &tile->entries[0]);
          s0 += values * column;
          load(column, &tile->entries[4]);
          s1 += values * column;
          load(column, &tile->entries[8]);
          s2 += values * column;
          load(column, &tile->entries[12]);
          s3 += values * column;
        }
      const auto total = [](const Lanes &s) { return (s[0] + s[1]) + (s[2] + s[3]); };
      return {total(s0), total(s1), total(s2), total(s3)};
    }
  } // namespace

  TiledPanels::TiledPanels(const Precision precision, const std::size_t max_entries)
    : precision(precision)
    , strips(1, {Eigen::Matrix4d::Zero(), 0, {}})
    , first_strips{0}
  {
    // Pages that are reserved but never used cost nothing, whereas growing would copy.
    const std::size_t n_tiles              = max_entries / (tile_size * tile_size);
    auto &[bytes, shorts, floats, doubles] = streams;
    if (precision == Precision::full)
      doubles.reserve(n_tiles);
    else
      {
        bytes.reserve(n_tiles / 2);
        shorts.reserve(n_tiles / 2);
        floats.reserve(n_tiles);
      }
  }

  void
  TiledPanels::append_tile(const Eigen::Matrix4d &tile, const std::size_t position)
  {
    const auto store = [&](auto &stream, const Eigen::Matrix4d &values) {
      auto &stored = stream.emplace_back();
      std::copy_n(values.data(), values.size(), stored.entries.begin());
      stored.position = position;
    };

    auto &[bytes, shorts, floats, doubles] = streams;
    const double largest                   = tile.cwiseAbs().maxCoeff();
    if (precision == Precision::full)
      store(doubles, tile);
    else if (largest > std::numeric_limits<std::int16_t>::max())
      store(floats, tile);
    else if (largest > std::numeric_limits<std::int8_t>::max())
      store(shorts, tile.array().rint());
    else if (largest > 0.5)
      store(bytes, tile.array().rint());
  }

  void
  TiledPanels::append(const Eigen::Ref<const Matrix> &panel)
  {
    const std::size_t width = panel.cols(), below = panel.rows() - width,
                      height = padded(width) + padded(below);
    if (height / tile_size > std::numeric_limits<std::uint16_t>::max())
      throw std::bad_alloc();

    Eigen::Matrix<double, Eigen::Dynamic, 4> columns(height, 4);
    for (std::size_t first = 0; first < width; first += tile_size)
      {
        const std::size_t n = std::min(tile_size, width - first);
        columns.bottomRows(height - first).setZero();
        columns.block(first, 0, width - first, n) = panel.block(first, first, width - first, n);
        columns.block(padded(width), 0, below, n) = panel.block(width, first, below, n);

        Eigen::Matrix4d diagonal = columns.middleRows<4>(first);
        Strip          &strip    = strips.back();
        strip.unit =
          precision == Precision::full ? 1 : reduced_unit * diagonal.diagonal().maxCoeff();
        diagonal.diagonal().tail(tile_size - n).setOnes();
        strip.inverse_diagonal =
          diagonal.triangularView<Eigen::Lower>().solve(Eigen::Matrix4d::Identity());

        for (std::size_t row = first + tile_size; row < height; row += tile_size)
          append_tile(columns.middleRows<4>(row) * (1 / strip.unit), row / tile_size);
        strips.push_back(
          {Eigen::Matrix4d::Zero(),
           0,
           std::apply([](const auto &...stream) { return std::array{stream.size()...}; },
                      streams)});
      }
    first_strips.push_back(strips.size() - 1);
  }

  template <typename Visit>
  void
  TiledPanels::for_each_stream(const std::size_t strip, const Visit &visit) const
  {
    std::size_t i          = 0;
    const auto  visit_next = [&](const auto &stream) {
      const std::size_t begin = strips[strip].first_tiles[i],
                        end   = strips[strip + 1].first_tiles[i];
      if (begin < end)
        visit(stream.data() + begin, stream.data() + end);
      ++i;
    };
    std::apply([&](const auto &...stream) { (visit_next(stream), ...); }, streams);
  }

  void
  TiledPanels::forward(const std::size_t panel, double *x) const
  {
    for (std::size_t s = first_strips[panel]; s < first_strips[panel + 1]; ++s)
      {
        Eigen::Map<Eigen::Vector4d> own(x + tile_size * (s - first_strips[panel]));
        own                          = strips[s].inverse_diagonal * own;
        const Eigen::Vector4d scaled = strips[s].unit * own;
        for_each_stream(
          s, [&](const auto *begin, const auto *end) { subtract_products(begin, end, scaled, x); });
      }
  }

  void
  TiledPanels::backward(const std::size_t panel, double *x) const
  {
    for (std::size_t s = first_strips[panel + 1]; s-- > first_strips[panel];)
      {
        Eigen::Vector4d sum = Eigen::Vector4d::Zero();
        for_each_stream(s, [&](const auto *begin, const auto *end) {
          sum += transposed_products(begin, end, x);
        });
        Eigen::Map<Eigen::Vector4d> own(x + tile_size * (s - first_strips[panel]));
        own = strips[s].inverse_diagonal.transpose() * (own - strips[s].unit * sum);
      }
  }

  std::size_t
  TiledPanels::bytes_before(const std::size_t panel) const
  {
    const std::array<std::size_t, 4> &n = strips[first_strips[panel]].first_tiles;
    return first_strips[panel] * sizeof(Strip) + n[0] * sizeof(Tile<std::int8_t>) +
           n[1] * sizeof(Tile<std::int16_t>) + n[2] * sizeof(Tile<float>) +
           n[3] * sizeof(Tile<double>);
  }
} // namespace lbrfd
