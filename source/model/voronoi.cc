#include <lbrfd/model/random_lattice.h>
#include <lbrfd/model/voronoi.h>

#include <map>

namespace lbrfd
{
  namespace
  {
    /// A site that is farther than the nearest by so many widths adds less than 1e-10.
    constexpr double reach_in_widths = 23;

    /// The centres of the buckets also show which cells are near each other, so they must be much smaller than those.
    constexpr double buckets_per_grain = 30;

    /// The colours hardly change after so many rounds.
    constexpr unsigned int rounds_of_colouring = 5;

    double
    distance_between(const DataSet::Place &a, const DataSet::Place &b)
    {
      const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
      return std::sqrt(x * x + y * y + z * z);
    }
  } // namespace

  Tessellation::Tessellation(const double       seed,
                             const unsigned int n_grains,
                             const unsigned int n_colours,
                             const double       width,
                             const Extent      &extent)
    : extent(extent)
    , width(width)
    , colours(n_grains, n_colours)
  {
    const RandomNumbers numbers(seed, 0);
    for (unsigned int grain = 0; grain < n_grains; ++grain)
      {
        Site &site = sites.emplace_back(Site{{}, grain});
        for (unsigned int d = 0; d < extent.dimension; ++d)
          site.place[d] = extent.lower[d] + extent.length(d) * numbers(3 * grain + d);
      }
    for (const unsigned int d : extent.periodic_directions)
      for (std::size_t s = 0, n = sites.size(); s < n; ++s)
        for (const double side : {-1, 1})
          sites.emplace_back(Site(sites[s])).place[d] += side * extent.length(d);
    fill_buckets(n_grains);
    choose_colours(n_colours);
  }

  void
  Tessellation::fill_buckets(const unsigned int n_grains)
  {
    double volume = 1, diagonal = 0;
    for (unsigned int d = 0; d < extent.dimension; ++d)
      volume *= extent.length(d);
    const double size = std::pow(volume / (buckets_per_grain * n_grains), 1. / extent.dimension);
    for (unsigned int d = 0; d < extent.dimension; ++d)
      {
        n_buckets[d] = static_cast<std::size_t>(std::ceil(extent.length(d) / size));
        diagonal     = std::hypot(diagonal, extent.length(d) / double(n_buckets[d]));
      }

    std::vector<double> distances(sites.size());
    for (std::size_t b = 0; b < n_buckets[0] * n_buckets[1] * n_buckets[2]; ++b)
      {
        DataSet::Place &centre = centres.emplace_back();
        for (std::size_t d = 0, rest = b; d < extent.dimension; rest /= n_buckets[d++])
          centre[d] = extent.lower[d] +
                      extent.length(d) * (double(rest % n_buckets[d]) + 0.5) / double(n_buckets[d]);
        for (std::size_t s = 0; s < sites.size(); ++s)
          distances[s] = distance_between(centre, sites[s].place);
        const double reach = *std::min_element(distances.begin(), distances.end()) + 2 * diagonal +
                             reach_in_widths * width;
        buckets.emplace_back();
        for (unsigned int s = 0; s < sites.size(); ++s)
          if (distances[s] < reach)
            buckets.back().push_back(s);
      }
  }

  const std::vector<unsigned int> &
  Tessellation::sites_near(const DataSet::Place &x) const
  {
    std::size_t bucket = 0;
    for (unsigned int d = extent.dimension; d-- > 0;)
      {
        const auto n = double(n_buckets[d]);
        bucket       = bucket * n_buckets[d] +
                 static_cast<std::size_t>(
                   std::fmin(std::fmax((x[d] - extent.lower[d]) / extent.length(d) * n, 0), n - 1));
      }
    return buckets[bucket];
  }

  void
  Tessellation::choose_colours(const unsigned int n_colours)
  {
    // The gap between two cells is about the least by which a point of one is farther from the other's site than from its own.
    std::vector<std::map<unsigned int, double>> gaps(colours.size());
    for (std::size_t b = 0; b < buckets.size(); ++b)
      {
        const auto distance = [&](const unsigned int s) {
          return distance_between(centres[b], sites[s].place);
        };
        const unsigned int own = *std::min_element(
          buckets[b].begin(), buckets[b].end(), [&](const unsigned int r, const unsigned int s) {
            return distance(r) < distance(s);
          });
        for (const unsigned int other : buckets[b])
          for (const auto &[g, h] : {std::pair(sites[own].grain, sites[other].grain),
                                     std::pair(sites[other].grain, sites[own].grain)})
            {
              double &gap = gaps[g].try_emplace(h, HUGE_VAL).first->second;
              gap         = std::min(gap, distance(other) - distance(own));
            }
      }

    // Each grain takes the colour that is farthest away, and among those the rarest.
    std::vector<int> n_uses(n_colours + 1);
    for (unsigned int round = 0; round < rounds_of_colouring; ++round)
      for (unsigned int grain = 0; grain < colours.size(); ++grain)
        {
          --n_uses[colours[grain]];
          std::vector<std::pair<double, int>> merits;
          merits.reserve(n_uses.size());
          for (const int n : n_uses)
            merits.emplace_back(HUGE_VAL, -n);
          for (const auto &[other, gap] : gaps[grain])
            if (other != grain)
              merits[colours[other]].first = std::min(merits[colours[other]].first, gap);
          colours[grain] = std::max_element(merits.begin(), merits.end() - 1) - merits.begin();
          ++n_uses[colours[grain]];
        }
  }

  double
  Tessellation::indicator(const unsigned int    colour,
                          const DataSet::Place &x,
                          const unsigned int    direction) const
  {
    // A cell has 1 / (1 + sum of exp(-2 s / width)), where s is the distance to its bisector with another site.
    const std::vector<unsigned int> &near  = sites_near(x);
    double                           total = 0;
    for (const unsigned int g : near)
      if (colours[sites[g].grain] == colour)
        {
          const DataSet::Place &own    = sites[g].place;
          const double          to_own = distance_between(x, own);
          double                sum = 1, fall = 0;
          for (std::size_t i = 0; i < near.size() && sum < std::exp(reach_in_widths); ++i)
            if (const DataSet::Place &other = sites[near[i]].place; near[i] != g)
              {
                const double apart    = distance_between(own, other),
                             to_other = distance_between(x, other),
                             term     = std::exp(
                               std::min((to_own - to_other) * (to_own + to_other) / (apart * width),
                                        2 * reach_in_widths));
                sum += term;
                fall += direction < x.size() ?
                          term * 2 * (own[direction] - other[direction]) / (apart * width) :
                          0;
              }
          total += direction < x.size() ? fall / (sum * sum) : 1 / sum;
        }
    return total;
  }
} // namespace lbrfd
