#pragma once

#include <lbrfd/algebra/factorization.h>

#include <cstdint>
#include <tuple>
#include <vector>

namespace lbrfd
{
  /**
   * The dense panels of a Cholesky factor, stored so that solves read as few bytes as they can.
   *
   * A panel is cut into strips of four columns, and a strip into square tiles. Entries fall quickly
   * away from the diagonal. So at reduced precision, where they are kept to 2e-7 of their strip's
   * diagonal, most tiles fit in 16 or 8 bits, or vanish.
   */
  class TiledPanels
  {
  public:
    static constexpr std::size_t tile_size = 4;

    /// The next multiple of the tile size.
    static std::size_t
    padded(const std::size_t n)
    {
      return (n + tile_size - 1) / tile_size * tile_size;
    }

    TiledPanels(Precision precision, std::size_t max_entries);

    /// Takes a panel whose first rows are its lower triangular part.
    void
    append(const Eigen::Ref<const Matrix> &panel);

    /**
     * The panel's part of a solve with L, and of one with L^T. `x` holds the values of the panel's
     * own columns and then those of its other rows, each padded with zeros.
     */
    void
    forward(std::size_t panel, double *x) const;

    void
    backward(std::size_t panel, double *x) const;

    /// The bytes of all panels before this one.
    std::size_t
    bytes_before(std::size_t panel) const;

  private:
    /// The entries by columns, as multiples of the strip's unit, and the tile's place in its strip.
    template <typename Number>
    struct Tile
    {
      std::array<Number, tile_size * tile_size> entries;
      std::uint16_t                             position;
    };

    template <typename... Numbers>
    using Streams = std::tuple<std::vector<Tile<Numbers>>...>;

    struct Strip
    {
      Eigen::Matrix4d inverse_diagonal;
      double          unit;

      /// Where its tiles start in each stream.
      std::array<std::size_t, 4> first_tiles;
    };

    /// Calls `visit(begin, end)` for the strip's tiles in each stream.
    template <typename Visit>
    void
    for_each_stream(std::size_t strip, const Visit &visit) const;

    void
    append_tile(const Eigen::Matrix4d &tile, std::size_t position);

    Precision                                         precision;
    Streams<std::int8_t, std::int16_t, float, double> streams;

    /// Both end with an entry that marks the end.
    std::vector<Strip>       strips;
    std::vector<std::size_t> first_strips;
  };
} // namespace lbrfd
