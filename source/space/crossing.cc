#include <lbrfd/space/crossing.h>
#include <lbrfd/space/probes.h>

#include <boost/math/tools/toms748_solve.hpp>

namespace lbrfd
{
  namespace
  {
    /// The bounds of a cell, and its stretch of the line, grow by this share. So a line along a face meets it, and a change of sign on a face is seen.
    constexpr double margin_of_stretch = 1e-3;

    /// The root gets so many bits, in at most so many steps. A jump between two cells takes them all.
    constexpr unsigned int bits_of_root = 36, most_steps_to_root = 40;

    /// The part of a line, in shares of its length, that lies within the bounds of a cell. The sign is 0 if the cell has both.
    struct Stretch
    {
      double from, to;
      int    sign;
    };

    /// Those of all ranks, with the farthest first.
    std::vector<Stretch>
    stretches_of(const Discretization             &discretization,
                 const Vector                     &u,
                 const std::array<Coordinates, 2> &ends)
    {
      const FunctionSpace   &space = *discretization.space;
      const std::vector<Box> boxes = discretization.cell_bounds();
      std::vector<Stretch>   all;
      for (unsigned int cell = 0; cell < boxes.size(); ++cell)
        {
          Stretch stretch{0, 1, 0};
          for (unsigned int d = 0; d < space.dimension; ++d)
            {
              const double margin = margin_of_stretch * boxes[cell][d].width(),
                           way    = ends[1][d] - ends[0][d],
                           lower  = boxes[cell][d].lower - margin - ends[0][d],
                           upper  = boxes[cell][d].upper + margin - ends[0][d];
              if (way != 0)
                stretch = {std::max(stretch.from, std::min(lower / way, upper / way)),
                           std::min(stretch.to, std::max(lower / way, upper / way)),
                           0};
              else if (lower > 0 || upper < 0)
                stretch.to = -1;
            }
          if (stretch.from >= stretch.to)
            continue;

          // Between the points a polynomial may pass its values at them, but by less than their range.
          const Array  values = Batch(discretization, cell, 1, 0).values(u);
          const double least = values.minCoeff(), greatest = values.maxCoeff();
          stretch.sign = least > greatest - least ? 1 : -greatest >= greatest - least ? -1 : 0;
          all.push_back(stretch);
        }
      all = space.layout.ranks.all_gather(all);
      std::sort(all.begin(), all.end(), [](const Stretch &a, const Stretch &b) {
        return std::tie(a.to, a.from, a.sign) > std::tie(b.to, b.from, b.sign);
      });
      return all;
    }
  } // namespace

  std::optional<double>
  last_crossing(const Discretization             &discretization,
                const Vector                     &u,
                const std::array<Coordinates, 2> &ends)
  {
    const FunctionSpace &space = *discretization.space;
    const auto           at    = [&](const double share) {
      Coordinates point{};
      for (unsigned int d = 0; d < space.dimension; ++d)
        point[d] = ends[0][d] + share * (ends[1][d] - ends[0][d]);
      return Probes(space, {point}, true)(u)[0];
    };

    const std::vector<Stretch> stretches = stretches_of(discretization, u, ends);
    const unsigned int         n_parts   = 2 * n_gauss_points(space.degree);
    for (std::size_t s = 0; s < stretches.size(); ++s)
      {
        const auto [from, to, sign] = stretches[s];
        if (sign != 0 && (s == 0 || stretches[s - 1].sign != -sign))
          continue;
        double later = to, later_value = at(to);
        for (unsigned int part = n_parts; part-- > 0;)
          {
            const double share = from + (to - from) * part / n_parts, value = at(share);
            if (std::isfinite(value + later_value) && (value > 0) != (later_value > 0))
              {
                // A hole between the two counts as the level itself.
                const auto within_mesh = [&](const double x) {
                  const double there = at(x);
                  return std::isnan(there) ? 0 : there;
                };
                std::uintmax_t n_steps    = most_steps_to_root;
                const auto [below, above] = boost::math::tools::toms748_solve(
                  within_mesh,
                  share,
                  later,
                  value,
                  later_value,
                  boost::math::tools::eps_tolerance<double>(bits_of_root),
                  n_steps);
                return (below + above) / 2 *
                       std::hypot(
                         ends[1][0] - ends[0][0], ends[1][1] - ends[0][1], ends[1][2] - ends[0][2]);
              }
            std::tie(later, later_value) = std::tie(share, value);
          }
      }
    return {};
  }
} // namespace lbrfd
