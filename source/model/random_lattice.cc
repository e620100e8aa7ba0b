#include <lbrfd/model/random_lattice.h>

#include <cassert>
#include <cstring>

namespace lbrfd
{
  namespace
  {
    /// No mesh shows more nodes in a direction.
    constexpr double most_nodes_across = 1e6;

    /// The output function of the SplitMix64 generator.
    std::uint64_t
    split_mix(std::uint64_t bits)
    {
      bits += 0x9e3779b97f4a7c15;
      bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
      bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
      return bits ^ (bits >> 31);
    }
  } // namespace

  RandomNumbers::RandomNumbers(const double seed, const unsigned int stream)
  {
    std::memcpy(&key, &seed, sizeof(key));
    key = split_mix(split_mix(key) + stream);
  }

  double
  RandomNumbers::operator()(const std::uint64_t index) const
  {
    return static_cast<double>(split_mix(key ^ split_mix(index)) >> 11) * 0x1p-53;
  }

  RandomNumbers
  RandomNumbers::branch(const std::uint64_t number) const
  {
    RandomNumbers other = *this;
    other.key           = split_mix(split_mix(key) + number);
    return other;
  }

  SplineWeights
  spline_weights(const double s, const unsigned int order)
  {
    // De Boor's recursion. A derivative is a difference of the splines of one degree less.
    SplineWeights w{order <= random_spline_degree ? 1. : 0.};
    for (unsigned int p = 1; p <= random_spline_degree; ++p)
      for (unsigned int i = p + 1; i-- > 0;)
        {
          const double left = i > 0 ? w[i - 1] : 0;
          w[i]              = p + order > random_spline_degree ? left - w[i] :
                                                                 ((s + p - i) * left + (i + 1 - s) * w[i]) / p;
        }
    return w;
  }

  SplineLattice::SplineLattice(const Extent &extent, const double length)
    : extent(extent)
  {
    assert(length > 0);
    for (unsigned int d = 0; d < extent.dimension; ++d)
      n_nodes[d] = std::lround(std::clamp(2 * extent.length(d) / length, 2., most_nodes_across));
  }

  SplineLattice::Line
  SplineLattice::line(const unsigned int d, const double x, const unsigned int order) const
  {
    if (d >= extent.dimension)
      return {1, {order == 0 ? 1. : 0.}, {}};

    // The nodes lie at the centres of equal parts.
    const std::int64_t n = n_nodes[d], period = extent.periodic_directions.count(d) > 0 ? n : 2 * n;
    const double       density = double(n) / extent.length(d),
                 index         = (x - extent.lower[d]) * density - 0.5;
    Line found{random_spline_degree + 1, spline_weights(index - std::floor(index), order), {}};
    std::int64_t node =
      ((std::llround(std::floor(index)) - random_spline_degree / 2) % period + period) % period;
    for (unsigned int i = 0; i < found.size; ++i, node = node + 1 == period ? 0 : node + 1)
      {
        found.nodes[i] = node < n ? node : period - 1 - node;
        for (unsigned int o = 0; o < order; ++o)
          found.weights[i] *= density;
      }
    return found;
  }
} // namespace lbrfd
