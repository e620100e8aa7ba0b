#include <lbrfd/model/table_function.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A field that comes up to the end of a table overshoots by about this share of its range.
    constexpr double overshoot_of_table = 1e-3;

    /// Bounds take so many samples on each piece, and give up beyond so many pieces.
    constexpr unsigned int samples_per_piece = 8, most_sampled_pieces = 64;

    /// A step or a cell that spans more pieces may miss a feature.
    constexpr std::size_t most_tame_pieces = 3;

    std::size_t
    piece_at(const TableFunction::Axis &axis, const double x)
    {
      return std::upper_bound(axis.ends.begin() + 1, axis.ends.end() - 1, x) - axis.ends.begin() -
             1;
    }

    /// The derivatives of the powers of a piece's coordinate.
    std::array<double, TableFunction::greatest_degree + 1>
    powers_at(const TableFunction::Axis &axis,
              const std::size_t          piece,
              const double               x,
              const unsigned int         order)
    {
      std::array<double, TableFunction::greatest_degree + 1> powers{};
      const double density = 1 / (axis.ends[piece + 1] - axis.ends[piece]),
                   s       = (x - axis.ends[piece]) * density;
      double power         = 1;
      for (unsigned int p = order; p <= axis.degree; ++p, power *= s)
        {
          powers[p] = power;
          for (unsigned int i = 0; i < order; ++i)
            powers[p] *= (p - i) * density;
        }
      return powers;
    }
  } // namespace

  double
  TableFunction::derivative(const Point &point, const Orders &orders) const
  {
    const std::size_t i = piece_at(axes[0], point[0]), j = piece_at(axes[1], point[1]);
    const auto        first = powers_at(axes[0], i, point[0], orders[0]),
               second       = powers_at(axes[1], j, point[1], orders[1]);
    const double *next = &coefficients[(j * (axes[0].ends.size() - 1) + i) * (axes[0].degree + 1) *
                                       (axes[1].degree + 1)];
    double        sum  = 0;
    for (unsigned int q = 0; q <= axes[1].degree; ++q)
      for (unsigned int p = 0; p <= axes[0].degree; ++p)
        sum += *next++ * first[p] * second[q];
    return sum;
  }

  Enclosure
  TableFunction::bounds(const Region &region, const Orders &orders) const
  {
    Enclosure                          found{{HUGE_VAL, -HUGE_VAL}};
    std::array<std::vector<double>, 2> samples;
    for (unsigned int a = 0; a < 2; ++a)
      {
        if (!std::isfinite(region[a].width()))
          return {};
        const std::size_t first = piece_at(axes[a], region[a].lower),
                          last  = piece_at(axes[a], region[a].upper);
        if (last - first >= most_tame_pieces)
          found.roughness = rough::steep;
        if (last - first >= most_sampled_pieces)
          return {{}, rough::steep};
        samples[a] = {region[a].lower};
        for (std::size_t piece = first; piece <= last && region[a].width() > 0; ++piece)
          {
            const double from = samples[a].back(),
                         to   = piece == last ? region[a].upper : axes[a].ends[piece + 1];
            for (unsigned int i = 1; i <= samples_per_piece; ++i)
              samples[a].push_back(from + (to - from) * i / samples_per_piece);
          }
      }
    for (const double second : samples[1])
      for (const double first : samples[0])
        {
          const double value = derivative({first, second}, orders);
          found.lower        = std::min(found.lower, value);
          found.upper        = std::max(found.upper, value);
        }
    return found;
  }

  bool
  TableFunction::covers(const Point &point) const
  {
    std::array<double, 2> scaled{};
    bool                  is_inside = true;
    for (unsigned int a = 0; a < n_arguments; ++a)
      {
        scaled[a] =
          (point[a] - axes[a].ends.front()) / (axes[a].ends.back() - axes[a].ends.front());
        is_inside &= std::abs(scaled[a] - 0.5) <= 0.5 + overshoot_of_table;
      }
    for (std::size_t c = 0; c < outline.size(); ++c)
      {
        const auto  &from = outline[c], &to = outline[(c + 1) % outline.size()];
        const double dx = to[0] - from[0], dy = to[1] - from[1];
        is_inside &= dx * (scaled[1] - from[1]) - dy * (scaled[0] - from[0]) >=
                     -overshoot_of_table * std::hypot(dx, dy);
      }
    return is_inside;
  }

  std::string
  TableFunction::describe_range() const
  {
    std::ostringstream text;
    for (unsigned int a = 0; a < n_arguments; ++a)
      text << (a == 0 ? "from " : " and from ") << axes[a].ends.front() << " to "
           << axes[a].ends.back();
    if (n_arguments == 2 && !(covers({axes[0].ends.front(), axes[1].ends.front()}) &&
                              covers({axes[0].ends.back(), axes[1].ends.front()}) &&
                              covers({axes[0].ends.front(), axes[1].ends.back()}) &&
                              covers({axes[0].ends.back(), axes[1].ends.back()})))
      text << ", but not into all corners";
    return text.str();
  }
} // namespace lbrfd
