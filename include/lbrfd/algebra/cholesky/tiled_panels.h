#pragma once

#include <lbrfd/algebra/dense.h>

#include <array>
#include <cstdint>
#include <tuple>
#include <vector>

namespace lbrfd
{
  /**
   * The dense panels of a Cholesky factor, stored so that solves read as few bytes as they can.
   *
   * A panel is cut into strips of four columns, and a strip into tiles as high as a vector
   * register. Entries fall quickly away from the diagonal. So for Real = float, where all are
   * rounded to one unit, most tiles fit in 16 or 8 bits, or vanish.
   */
  template <typename Real>
  class TiledPanels
  {
  public:
    static constexpr std::size_t tile_width = 4, tile_height = 32 / sizeof(Real);

    /// The next multiple of the tiles' height.
    static std::size_t
    padded(const std::size_t n)
    {
      return (n + tile_height - 1) / tile_height * tile_height;
    }

    explicit TiledPanels(std::size_t max_entries);

    /// Takes a panel, whose first rows are its lower triangular part, times the weights.
    void
    append(const Eigen::Ref<const Matrix> &panel, const Eigen::VectorXd &row_weights);

    /**
     * The panel's part of a solve with L, and of one with L^T. `x` holds the values of the panel's
     * own columns and then those of its other rows, each padded with zeros.
     */
    void
    forward(std::size_t panel, Real *x) const;

    void
    backward(std::size_t panel, Real *x) const;

    /// The bytes of all panels before this one.
    std::size_t
    bytes_before(std::size_t panel) const;

  private:
    /// The entries by columns, as multiples of the unit.
    template <typename Number>
    using Tile = std::array<Number, tile_height * tile_width>;

    /// The tiles of one width of number, and their places in their strips.
    template <typename Number>
    struct Stream
    {
      std::vector<Tile<Number>>  tiles;
      std::vector<std::uint16_t> positions;
    };

    struct Strip
    {
      Eigen::Matrix<Real, tile_width, tile_width> inverse_diagonal;

      /// Where its tiles start in each stream.
      std::array<std::size_t, 3> first_tiles;
    };

    /// Calls `visit(tiles, positions, n_tiles)` for the strip's part of each stream.
    template <typename Visit>
    void
    for_each_stream(std::size_t strip, const Visit &visit) const;

    void
    append_tile(const Eigen::Matrix<double, tile_height, tile_width> &tile, std::size_t position);

    std::tuple<Stream<std::int8_t>, Stream<std::int16_t>, Stream<Real>> streams;

    /// Both end with an entry that marks the end.
    std::vector<Strip>       strips;
    std::vector<std::size_t> first_strips;
  };
} // namespace lbrfd
