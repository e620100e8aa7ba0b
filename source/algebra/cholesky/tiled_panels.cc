#include <lbrfd/algebra/cholesky/pages.h>
#include <lbrfd/algebra/cholesky/tiled_panels.h>

#include <cstring>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace lbrfd
{
  namespace
  {
    /// With weighted rows, rounding to this unit spoils a solve by about ten times as much.
    template <typename Real>
    constexpr Real unit = std::is_same_v<Real, float> ? 0x1p-15 : 1;

    /// One column of a tile, in a vector register.
    template <typename Real>
    struct TileColumn
    {
      using Register [[gnu::vector_size(32)]] = Real;

      template <typename Number>
      explicit TileColumn(const Number *numbers)
      {
        if constexpr (std::is_same_v<Number, Real>)
          std::memcpy(&values, numbers, sizeof(values));
#ifdef __AVX2__
        // Compilers convert these one at a time, which would cost more than fetching them.
        else if constexpr (std::is_same_v<Real, float> && sizeof(Number) == 1)
          values = _mm256_cvtepi32_ps(_mm256_cvtepi8_epi32(_mm_loadu_si64(numbers)));
        else if constexpr (std::is_same_v<Real, float>)
          values = _mm256_cvtepi32_ps(
            _mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i *>(numbers))));
#endif
        else
          for (std::size_t i = 0; i < sizeof(values) / sizeof(Real); ++i)
            values[i] = numbers[i];
      }

      Register values{};
    };

    template <typename Real>
    using StripVector = Eigen::Matrix<Real, 4, 1>;

    template <typename Tile>
    void
    prefetch(const Tile *tile, const std::ptrdiff_t offset)
    {
      for (std::size_t line = 0; line < sizeof(Tile); line += 64)
        __builtin_prefetch(reinterpret_cast<const char *>(tile) + offset + line);
    }

    /// x -= tile y, for each tile at its place in x.
    template <typename Tile, typename Real>
    void
    subtract_products(const Tile              *tiles,
                      const std::uint16_t     *positions,
                      const std::size_t        n_tiles,
                      const StripVector<Real> &y,
                      Real                    *x)
    {
      constexpr std::size_t height = TiledPanels<Real>::tile_height;
      const Real            y0 = y[0], y1 = y[1], y2 = y[2], y3 = y[3];
      for (std::size_t i = 0; i < n_tiles; ++i)
        {
          prefetch(tiles + i, 2048);
          const auto column = [&](const std::size_t j) {
            return TileColumn<Real>(&tiles[i][j * height]);
          };
          Real      *place = x + height * positions[i];
          const auto sum =
            TileColumn<Real>(place).values - (y0 * column(0).values + y1 * column(1).values +
                                              y2 * column(2).values + y3 * column(3).values);
          std::memcpy(place, &sum, sizeof(sum));
        }
    }

    /// sums_j += column j of each tile, times x at its place. The tiles are read from their end.
    template <typename Tile, typename Real>
    void
    add_transposed_products(const Tile          *tiles,
                            const std::uint16_t *positions,
                            const std::size_t    n_tiles,
                            const Real          *x,
                            typename TileColumn<Real>::Register (&sums)[4])
    {
      constexpr std::size_t height = TiledPanels<Real>::tile_height;
      for (std::size_t i = n_tiles; i-- > 0;)
        {
          prefetch(tiles + i, -2048);
          const TileColumn<Real> lanes(x + height * positions[i]);
#pragma GCC unroll 4
          for (std::size_t j = 0; j < 4; ++j)
            sums[j] += lanes.values * TileColumn<Real>(&tiles[i][j * height]).values;
        }
    }
  } // namespace

  template <typename Real>
  TiledPanels<Real>::TiledPanels(const std::size_t max_entries)
    : strips(1)
    , first_strips{0}
  {
    // Pages that are reserved but never used cost nothing, whereas growing would copy.
    const auto reserve = [&](auto &stream) {
      stream.tiles.reserve(max_entries / (tile_height * tile_width));
      prefer_huge_pages(stream.tiles.data(),
                        stream.tiles.capacity() * sizeof(*stream.tiles.data()));
    };
    auto &[bytes, shorts, reals] = streams;
    reserve(reals);
    if (std::is_same_v<Real, float>)
      {
        reserve(bytes);
        reserve(shorts);
      }
  }

  template <typename Real>
  void
  TiledPanels<Real>::append_tile(const Eigen::Matrix<double, tile_height, tile_width> &tile,
                                 const std::size_t                                     position)
  {
    const auto store = [&](auto                                                 &stream,
                           const Eigen::Matrix<double, tile_height, tile_width> &values) {
      std::copy_n(values.data(), values.size(), stream.tiles.emplace_back().begin());
      stream.positions.push_back(position);
    };

    auto &[bytes, shorts, reals] = streams;
    const double largest         = tile.cwiseAbs().maxCoeff();
    if (std::is_same_v<Real, double> || largest > std::numeric_limits<std::int16_t>::max())
      store(reals, tile);
    else if (largest > std::numeric_limits<std::int8_t>::max())
      store(shorts, tile.array().rint());
    else if (largest > 0.5)
      store(bytes, tile.array().rint());
  }

  template <typename Real>
  void
  TiledPanels<Real>::append(const Eigen::Ref<const Matrix> &panel,
                            const Eigen::VectorXd          &row_weights)
  {
    const std::size_t width = panel.cols(), below = panel.rows() - width,
                      height = padded(width) + padded(below);
    if (height / tile_height > std::numeric_limits<std::uint16_t>::max())
      throw std::bad_alloc();

    Eigen::Matrix<double, Eigen::Dynamic, tile_width> columns(height, tile_width);
    for (std::size_t first = 0; first < width; first += tile_width)
      {
        const std::size_t n = std::min(tile_width, width - first);
        columns.setZero();
        columns.block(first, 0, width - first, n) =
          row_weights.segment(first, width - first).asDiagonal() *
          panel.block(first, first, width - first, n);
        columns.block(padded(width), 0, below, n) =
          row_weights.tail(below).asDiagonal() * panel.block(width, first, below, n);

        Eigen::Matrix4d diagonal = columns.middleRows<tile_width>(first);
        columns.middleRows<tile_width>(first).setZero();
        diagonal.diagonal().tail(tile_width - n).setOnes();
        strips.back().inverse_diagonal =
          diagonal.triangularView<Eigen::Lower>().solve(Eigen::Matrix4d::Identity()).cast<Real>();

        for (std::size_t position = (first + tile_width) / tile_height;
             position < height / tile_height;
             ++position)
          append_tile(columns.middleRows<tile_height>(position * tile_height) * (1. / unit<Real>),
                      position);
        strips.emplace_back().first_tiles = std::apply(
          [](const auto &...stream) { return std::array{stream.tiles.size()...}; }, streams);
      }
    first_strips.push_back(strips.size() - 1);
  }

  template <typename Real>
  template <typename Visit>
  void
  TiledPanels<Real>::for_each_stream(const std::size_t strip, const Visit &visit) const
  {
    std::size_t i          = 0;
    const auto  visit_next = [&](const auto &stream) {
      const std::size_t first = strips[strip].first_tiles[i];
      visit(stream.tiles.data() + first,
            stream.positions.data() + first,
            strips[strip + 1].first_tiles[i] - first);
      ++i;
    };
    std::apply([&](const auto &...stream) { (visit_next(stream), ...); }, streams);
  }

  template <typename Real>
  [[gnu::flatten]] void
  TiledPanels<Real>::forward(const std::size_t panel, Real *x) const
  {
    for (std::size_t s = first_strips[panel]; s < first_strips[panel + 1]; ++s)
      {
        Eigen::Map<StripVector<Real>> own(x + tile_width * (s - first_strips[panel]));
        own                            = strips[s].inverse_diagonal * own;
        const StripVector<Real> scaled = unit<Real> * own;
        for_each_stream(s, [&](const auto... part) { subtract_products(part..., scaled, x); });
      }
  }

  template <typename Real>
  [[gnu::flatten]] void
  TiledPanels<Real>::backward(const std::size_t panel, Real *x) const
  {
    for (std::size_t s = first_strips[panel + 1]; s-- > first_strips[panel];)
      {
        typename TileColumn<Real>::Register sums[tile_width] = {};
        for_each_stream(s, [&](const auto... part) { add_transposed_products(part..., x, sums); });
        Eigen::Matrix<Real, tile_height, tile_width> lanes;
        std::memcpy(lanes.data(), sums, sizeof(sums));

        Eigen::Map<StripVector<Real>> own(x + tile_width * (s - first_strips[panel]));
        own = strips[s].inverse_diagonal.transpose() *
              (own - unit<Real> * lanes.colwise().sum().transpose());
      }
  }

  template <typename Real>
  std::size_t
  TiledPanels<Real>::bytes_before(const std::size_t panel) const
  {
    const auto [n_bytes, n_shorts, n_reals] = strips[first_strips[panel]].first_tiles;
    return first_strips[panel] * sizeof(Strip) + n_bytes * sizeof(Tile<std::int8_t>) +
           n_shorts * sizeof(Tile<std::int16_t>) + n_reals * sizeof(Tile<Real>);
  }

  template class TiledPanels<float>;
  template class TiledPanels<double>;
} // namespace lbrfd
