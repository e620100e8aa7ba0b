#include <lbrfd/model/random_function.h>

namespace lbrfd
{
  namespace
  {
    /// With more nodes their mean is below 1e-4 by itself.
    constexpr double most_averaged_nodes = 1e8;
  } // namespace

  RandomFunction::RandomFunction(const double       seed,
                                 const unsigned int stream,
                                 const double       length,
                                 const Extent      &extent)
    : seed(seed)
    , length(length)
    , stream(stream)
    , lattice(extent, length)
    , numbers(seed, stream)
  {
    const std::int64_t n = lattice.size();
    for (std::int64_t node = 0; node < n && double(n) <= most_averaged_nodes; ++node)
      mean += (2 * numbers(node) - 1) / double(n);
  }

  double
  RandomFunction::sum_splines(const Place &x, const Orders &orders) const
  {
    const auto coefficient = [&](const std::int64_t node) { return 2 * numbers(node) - 1 - mean; };
    return lattice.sum({x[0], x[1], x[2]}, orders, coefficient) / (1 + std::abs(mean));
  }

  double
  RandomFunction::value(const Place &x) const
  {
    return sum_splines(x, {});
  }

  double
  RandomFunction::slope(const Place &x, const unsigned int d) const
  {
    Orders orders{};
    orders[d] = 1;
    return sum_splines(x, orders);
  }
} // namespace lbrfd
