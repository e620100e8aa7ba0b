#include <lbrfd/model/random_function.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstring>

namespace lbrfd
{
  namespace
  {
    constexpr unsigned int spline_degree = 5;
    using SplineWeights                  = std::array<double, spline_degree + 1>;

    /// No mesh shows more nodes in a direction than the first. With more in all than the second, their mean
    /// is below 1e-4 by itself.
    constexpr double most_nodes_across = 1e6, most_averaged_nodes = 1e8;

    /// The output function of the SplitMix64 generator.
    std::uint64_t
    split_mix(std::uint64_t bits)
    {
      bits += 0x9e3779b97f4a7c15;
      bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
      bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
      return bits ^ (bits >> 31);
    }

    /// The uniform B-splines that do not vanish at s in [0, 1), or their slopes, by de Boor's recursion.
    SplineWeights
    spline_weights(const double s, const bool of_slope)
    {
      SplineWeights w{1};
      for (unsigned int p = 1; p <= spline_degree; ++p)
        for (unsigned int i = p + 1; i-- > 0;)
          {
            const double left = i > 0 ? w[i - 1] : 0;
            w[i]              = of_slope && p == spline_degree ? left - w[i] :
                                                                 ((s + p - i) * left + (i + 1 - s) * w[i]) / p;
          }
      return w;
    }
  } // namespace

  RandomFunction::RandomFunction(const double       seed,
                                 const unsigned int stream,
                                 const double       length,
                                 const Extent      &extent)
    : seed(seed)
    , length(length)
    , stream(stream)
    , extent(extent)
  {
    assert(length > 0);
    std::memcpy(&key, &seed, sizeof(key));
    key = split_mix(split_mix(key) + stream);
    for (unsigned int d = 0; d < extent.dimension; ++d)
      n_nodes[d] = std::lround(std::clamp(2 * extent.length(d) / length, 2., most_nodes_across));

    const std::int64_t n_all = n_nodes[0] * n_nodes[1] * n_nodes[2];
    for (std::int64_t node = 0; node < n_all && double(n_all) <= most_averaged_nodes; ++node)
      mean += coefficient(node) / double(n_all);
  }

  double
  RandomFunction::coefficient(const std::uint64_t node) const
  {
    return static_cast<double>(split_mix(key ^ split_mix(node)) >> 11) * 0x1p-52 - 1;
  }

  double
  RandomFunction::sum_splines(const Place &x, const unsigned int direction) const
  {
    std::array<SplineWeights, 3>                               weights{{{1}, {1}, {1}}};
    std::array<std::array<std::int64_t, spline_degree + 1>, 3> nodes{};
    double                                                     scale = 1 / (1 + std::abs(mean));
    for (unsigned int d = 0; d < extent.dimension; ++d)
      {
        // The nodes lie at the centres of equal parts.
        const std::int64_t n      = n_nodes[d],
                           period = extent.periodic_directions.count(d) > 0 ? n : 2 * n;
        const double density      = double(n) / extent.length(d),
                     index        = (x[d] - extent.lower[d]) * density - 0.5;
        weights[d]                = spline_weights(index - std::floor(index), d == direction);
        scale *= d == direction ? density : 1;
        for (unsigned int i = 0; i <= spline_degree; ++i)
          {
            const std::int64_t free = std::llround(std::floor(index)) + i - spline_degree / 2,
                               node = (free % period + period) % period;
            nodes[d][i]             = node < n ? node : period - 1 - node;
          }
      }

    const auto n_terms = [&](const unsigned int d) {
      return d < extent.dimension ? spline_degree + 1 : 1;
    };
    double sum = 0;
    for (unsigned int k = 0; k < n_terms(2); ++k)
      for (unsigned int j = 0; j < n_terms(1); ++j)
        for (unsigned int i = 0; i < n_terms(0); ++i)
          sum += weights[2][k] * weights[1][j] * weights[0][i] *
                 (coefficient((nodes[2][k] * n_nodes[1] + nodes[1][j]) * n_nodes[0] + nodes[0][i]) -
                  mean);
    return scale * sum;
  }

  double
  RandomFunction::value(const Place &x) const
  {
    return sum_splines(x, x.size());
  }

  double
  RandomFunction::slope(const Place &x, const unsigned int d) const
  {
    return d < extent.dimension ? sum_splines(x, d) : 0;
  }
} // namespace lbrfd
