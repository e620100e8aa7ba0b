#include <lbrfd/exceptions.h>
#include <lbrfd/model/noise.h>

#include <atomic>
#include <map>

namespace lbrfd
{
  namespace
  {
    /// Each node needs an unknown at least, and takes 16 bytes in the cache of each thread.
    constexpr std::int64_t most_noise_nodes = 100'000'000;

    /// A thread forgets the coefficients of all noises once it has seen more than so many.
    constexpr std::size_t most_cached_noises = 256;

    /// Box and Muller's method gives no larger multiple of the deviation from 53 bits.
    constexpr double largest_normal = 8.6;

    std::atomic<std::uint64_t> n_noises = 0;
  } // namespace

  Noise::Noise(const double       seed,
               const unsigned int stream,
               const double       length,
               const double       duration,
               const Extent      &extent)
    : seed(seed)
    , length(length)
    , duration(duration)
    , stream(stream)
    , lattice(extent, length)
    , numbers(seed, stream)
    , serial(n_noises++)
  {
    if (lattice.size() > most_noise_nodes)
      throw InputError("the length is too short for the domain, which may hold 1e8 nodes that are "
                       "half a length apart");
    double share = duration / 2 / double(lattice.size());
    for (unsigned int d = 0; d < extent.dimension; ++d)
      share *= extent.length(d);
    deviation = 1 / std::sqrt(share);
  }

  double
  Noise::coefficient(const std::int64_t node, const double t, const unsigned int order) const
  {
    const double        index   = 2 * t / duration;
    const SplineWeights weights = spline_weights(index - std::floor(index), order);
    double              sum     = 0;
    for (unsigned int i = 0; i < weights.size(); ++i)
      {
        const RandomNumbers instant = numbers.branch(std::llround(std::floor(index)) + i);
        sum += weights[i] * std::sqrt(-2 * std::log(1 - instant(2 * node))) *
               std::cos(2 * M_PI * instant(2 * node + 1));
      }
    return deviation * std::pow(2 / duration, order) * sum;
  }

  double
  Noise::derivative(const Point &point, const Orders &orders) const
  {
    // Many points share a node, and a step asks for one time again and again.
    struct Known
    {
      double t = NAN, value = 0;
    };
    thread_local std::map<std::pair<std::uint64_t, unsigned int>, std::vector<Known>> cache;
    if (cache.size() > most_cached_noises)
      cache.clear();
    std::vector<Known> &known = cache[{serial, orders[3]}];
    known.resize(lattice.size());
    return lattice.sum(point, orders, [&](const std::int64_t node) {
      if (known[node].t != point[3])
        known[node] = {point[3], coefficient(node, point[3], orders[3])};
      return known[node].value;
    });
  }

  Enclosure
  Noise::bounds(const Region &, const Orders &orders) const
  {
    // It is nowhere quiet, so two solutions cannot both miss it.
    return orders == Orders() ?
             Enclosure{{-largest_normal * deviation, largest_normal * deviation}} :
             Enclosure();
  }
} // namespace lbrfd
