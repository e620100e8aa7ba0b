#include <lbrfd/data/grid_data.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <optional>

namespace lbrfd
{
  namespace
  {
    /// A break closer than this share of a pixel to the side of a box is round-off.
    constexpr double pixel_round_off = 1e-9;

    class GridData : public DataSet
    {
    public:
      GridData(formats::Grid grid, const Bounds &box, const unsigned int dim)
        : size(grid.size)
        , values(std::move(grid.values))
        , box(box)
        , dim(dim)
      {
        // In 1D a column reads as a row does, from its first value on.
        if (dim == 1)
          size = {values.size(), 1, 1};
        for (std::size_t layer = 0; layer < size[2] && grid.runs_downwards; ++layer)
          for (std::size_t j = 0; j < size[1] / 2; ++j)
            std::swap_ranges(row(j, layer), row(j, layer) + size[0], row(size[1] - 1 - j, layer));
        for (unsigned int d = 0; d < dim; ++d)
          density[d] = size[d] / (box.upper[d] - box.lower[d]);
      }

      double
      value(const Place &x) const override
      {
        return interpolate(x, {});
      }

      double
      slope(const Place &x, const unsigned int d) const override
      {
        return interpolate(x, d);
      }

      bool
      covers(const Place &x) const override
      {
        for (unsigned int d = 0; d < dim; ++d)
          if (size[d] > 1 && (x[d] < box.lower[d] || x[d] > box.upper[d]))
            return false;
        return true;
      }

      std::vector<double>
      breaks(const Bounds &part, const unsigned int d) const override
      {
        std::vector<double> centres;
        const double first = std::max(std::ceil(index(part.lower[d], d) + pixel_round_off), 0.),
                     last  = std::min(index(part.upper[d], d) - pixel_round_off, size[d] - 1.);
        for (std::size_t i = 0; first + i <= last && size[d] > 1; ++i)
          centres.push_back(box.lower[d] + (first + i + 0.5) / density[d]);
        return centres;
      }

    private:
      double *
      row(const std::size_t j, const std::size_t layer)
      {
        return &values[(layer * size[1] + j) * size[0]];
      }

      /// Whole at the centres of the pixels.
      double
      index(const double coordinate, const unsigned int d) const
      {
        return (coordinate - box.lower[d]) * density[d] - 0.5;
      }

      double
      interpolate(const Place &x, const std::optional<unsigned int> derivative) const
      {
        // For each direction: the weights of two neighbours, and their distance in `values`.
        std::array<std::array<double, 2>, 3> weights{};
        std::array<std::size_t, 3>           steps{};
        std::size_t                          first = 0, stride = 1;
        for (unsigned int d = 0; d < 3; stride *= size[d++])
          {
            const double free = index(x[d], d), held = std::fmin(std::fmax(free, 0), size[d] - 1);
            const std::size_t below =
              std::min<std::size_t>(held, std::max<std::size_t>(size[d], 2) - 2);
            const double rate = free == held ? density[d] : 0;
            weights[d]        = derivative == d ? std::array{-rate, rate} :
                                                  std::array{1 - (held - below), held - below};
            steps[d]          = size[d] > 1 ? stride : 0;
            first += below * stride;
          }
        double sum = 0;
        for (unsigned int k = 0; k < (dim > 2 ? 2 : 1); ++k)
          for (unsigned int j = 0; j < 2; ++j)
            {
              const double *const pair = &values[first + j * steps[1] + k * steps[2]];
              sum += weights[2][k] * weights[1][j] *
                     (weights[0][0] * pair[0] + weights[0][1] * pair[steps[0]]);
            }
        return sum;
      }

      std::array<std::size_t, 3> size;

      /// x runs fastest, and y upwards.
      std::vector<double> values;
      const Bounds        box;
      const unsigned int  dim;

      /// Pixels for each unit of length.
      Place density{};
    };
  } // namespace

  std::string
  objection_to(const formats::Grid &grid, const unsigned int dim)
  {
    const auto [nx, ny, nz] = grid.size;
    if (dim == 1 ? std::max({nx, ny, nz}) == grid.values.size() : dim == 3 || nz == 1)
      return "";
    return "the data have " + std::to_string(nx) + " x " + std::to_string(ny) +
           (nz > 1 ? " x " + std::to_string(nz) : "") + " values, but Dimension is " +
           std::to_string(dim) + (dim == 1 ? ", which takes one row or one column" : "");
  }

  std::shared_ptr<DataSet>
  make_grid_data(formats::Grid grid, const DataSet::Bounds &box, const unsigned int dim)
  {
    assert(objection_to(grid, dim).empty());
    return std::make_shared<GridData>(std::move(grid), box, dim);
  }
} // namespace lbrfd
