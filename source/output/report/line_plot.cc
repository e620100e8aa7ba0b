#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

namespace lbrfd::report
{
  namespace
  {
    constexpr double width = 440, height = 290;

    /// Curves with no more points than this show them as markers.
    constexpr std::size_t max_markers = 24;

    /// Colour, dashes and marker of the i-th curve. No two of the first 56 agree in all three.
    struct Pen
    {
      Pen(const Curve &curve, const std::size_t i)
      {
        // Mostly Okabe and Ito's colours, which colour-blind readers can tell apart.
        static constexpr std::array colours = {
          "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#7b3294"};
        static constexpr std::array dashes  = {"none", "7 3", "2 3", "8 3 2 3"};
        static constexpr std::array markers = {"m-3,0a3,3 0 1,0 6,0a3,3 0 1,0 -6,0z",
                                               "m-3,-3h6v6h-6z",
                                               "m0,-4l4,7h-8z",
                                               "m0,-4l4,4l-4,4l-4,-4z",
                                               "m0,4l4,-7h-8z",
                                               "m-4,0l7,4v-8z",
                                               "m4,0l-7,4v-8z"};

        const bool is_guide = curve.style == Curve::Style::guide;
        colour              = is_guide ? "#555" : colours[i % colours.size()];
        if (curve.style == Curve::Style::line && curve.points.size() <= max_markers)
          marker = markers[i % markers.size()];
        stroke = "stroke='" + colour + "' stroke-linejoin='round' stroke-width='" +
                 (is_guide ? "1" : "1.6") + "' stroke-dasharray='" +
                 (is_guide ? "5 4" : dashes[i / colours.size() % dashes.size()]) + "' fill='" +
                 (curve.style == Curve::Style::region ? colour + "' fill-opacity='0.15'" : "none'");
      }

      std::string
      mark(const Point &pixel) const
      {
        return marker.empty() ?
                 "" :
                 svg::path('M' + svg::coordinates(pixel) + marker, "fill='" + colour + "'");
      }

      std::string colour, stroke, marker;
    };

    bool
    is_drawable(const Point &point, const LinePlot &plot)
    {
      return is_drawable(point.x, plot.x_scale) && is_drawable(point.y, plot.y_scale);
    }

    /// Of successive points in one column of pixels, the first, highest, lowest and last give the
    /// same picture as all of them. A curve with few points is kept whole, and stays smooth.
    std::string
    thinned_path(const std::vector<Point> &pixels)
    {
      const bool  keep_all = pixels.size() <= 4 * width;
      std::string data;
      for (auto first = pixels.begin(); first != pixels.end();)
        {
          const auto end = std::find_if(first + 1, pixels.end(), [&](const Point &pixel) {
            return keep_all || std::floor(pixel.x) != std::floor(first->x);
          });
          const auto [low, high] =
            std::minmax_element(first, end, [](auto &a, auto &b) { return a.y < b.y; });
          for (const auto kept : std::set{first, low, high, end - 1})
            data += (data.empty() ? 'M' : 'L') + svg::coordinates(*kept);
          first = end;
        }
      return data;
    }

    std::string
    draw(const Curve &curve, const Pen &pen, const LinePlot &plot, const Chart &chart)
    {
      std::string        data, markers;
      std::vector<Point> pixels;
      for (const Point &point : curve.points)
        if (is_drawable(point, plot))
          {
            pixels.push_back(chart.pixel(point));
            markers += pen.mark(pixels.back());
          }
        else
          {
            data += thinned_path(pixels);
            pixels.clear();
          }
      return svg::path(data + thinned_path(pixels), pen.stroke) + markers;
    }

    /// The ends of a line with the expected slope, just below the lowest stretch of a curve that
    /// comes near that slope. One for each slope.
    std::map<double, std::array<Point, 2>>
    slope_guides(const LinePlot &plot, const Range &y_range)
    {
      const double gap = std::pow(y_range.upper / y_range.lower, 0.03);

      std::map<double, std::array<Point, 2>>    guides;
      std::map<double, std::pair<bool, double>> best_merit;
      for (const Curve &curve : plot.curves)
        for (std::size_t i = 1; i < curve.points.size() && curve.expected_slope > 0; ++i)
          {
            const auto [a, b] = std::minmax(
              curve.points[i - 1], curve.points[i], [](auto &p, auto &q) { return p.x < q.x; });
            if (!is_drawable(a, plot) || !is_drawable(b, plot) || a.x == b.x)
              continue;

            const double    slope = curve.expected_slope, ratio = b.x / a.x;
            const double    observed = std::log(b.y / a.y) / std::log(ratio);
            const std::pair merit(std::abs(observed - slope) < slope / 5, -a.y);
            if (best_merit.count(slope) > 0 && merit <= best_merit[slope])
              continue;
            best_merit[slope] = merit;

            // Take the middle half of the stretch, and stay below it at both ends.
            const double rise = std::min(0.25 * observed, 0.75 * observed - 0.5 * slope);
            const Point  start{a.x * std::pow(ratio, 0.25), a.y * std::pow(ratio, rise) / gap};
            const Point  end{a.x * std::pow(ratio, 0.75), start.y * std::pow(ratio, slope / 2)};
            if (is_drawable(start, plot) && is_drawable(end, plot))
              guides[slope] = {start, end};
          }
      return guides;
    }

    std::string
    slope_triangle(const double slope, const Point &low, const Point &high)
    {
      return svg::path('M' + svg::coordinates(low) + 'H' + fixed(high.x, 1) + 'V' +
                         fixed(high.y, 1) + 'z',
                       "stroke='#777' fill='#777' fill-opacity='0.08'") +
             svg::text({high.x + 4, (low.y + high.y) / 2 + 5}, "start", general(slope, 3));
    }

    /// As many columns as the longest label allows. Returns the markup and its height.
    std::pair<std::string, double>
    legend(const std::vector<Curve> &curves)
    {
      constexpr double row_height = 17, sample_width = 34, max_characters = 68;

      std::size_t longest = 0;
      for (const Curve &curve : curves)
        longest = std::max(longest, n_characters(shortened(curve.label, max_characters)));
      const double      column_width = sample_width + 10 + 0.9 * svg::character_width * longest;
      const std::size_t n_columns    = std::max(1., (width + 60) / column_width);

      std::string markup;
      std::size_t n_entries = 0, n_rows = 0;
      for (std::size_t i = 0; i < curves.size(); ++i)
        if (!curves[i].label.empty())
          {
            n_rows         = n_entries / n_columns + 1;
            const double x = column_width * (n_entries++ % n_columns) - 36;
            const double y = height + Chart::axis_height + row_height * n_rows - 8;
            const Pen    pen(curves[i], i);
            markup += svg::line({x, y}, {x + 28, y}, pen.stroke) + pen.mark({x + 14, y});
            markup += svg::text(
              {x + sample_width, y + 4}, "start", shortened(curves[i].label, max_characters));
          }
      return {markup, row_height * n_rows + 4};
    }

    std::pair<Range, Range>
    data_ranges(const LinePlot &plot)
    {
      Range x, y;
      for (const Curve &curve : plot.curves)
        for (const Point &point : curve.points)
          if (curve.style != Curve::Style::guide && is_drawable(point, plot))
            {
              x.include(point.x);
              y.include(point.y);
            }
      return {x, y};
    }
  } // namespace

  LinePlot::LinePlot(std::string title, std::string x_label, std::string y_label)
    : title(std::move(title))
    , x_label(std::move(x_label))
    , y_label(std::move(y_label))
  {
  }

  bool
  LinePlot::has_data() const
  {
    return !data_ranges(*this).first.empty();
  }

  void
  LinePlot::use_logarithm_beyond(const double n_decades)
  {
    const Range y = data_ranges(*this).second;
    if (y.lower > 0 && y.upper > y.lower * std::pow(10., n_decades))
      y_scale = Scale::logarithmic;
  }

  std::string
  LinePlot::as_svg() const
  {
    auto [x, y]       = data_ranges(*this);
    const auto guides = slope_guides(*this, y);
    for (const auto &[slope, ends] : guides)
      for (const Point &end : ends)
        y.include(end.y);

    x = x_window.empty() ? x.padded(0.04, x_scale) : x_window;
    y = y_window.empty() ? y.padded(0.05, y_scale) : y_window;
    if (equal_units)
      {
        const double excess = (x.upper - x.lower) / width / ((y.upper - y.lower) / height);
        x                   = x.padded((std::max(1., 1 / excess) - 1) / 2, x_scale);
        y                   = y.padded((std::max(1., excess) - 1) / 2, y_scale);
      }
    const Chart chart{
      title, x_label, y_label, Axis(x, x_scale, 8), Axis(y, y_scale, 9), width, height};

    std::string inside = chart.grid();
    for (const auto &[slope, ends] : guides)
      inside += slope_triangle(slope, chart.pixel(ends[0]), chart.pixel(ends[1]));
    for (std::size_t i = 0; i < curves.size(); ++i)
      inside += draw(curves[i], Pen(curves[i], i), *this, chart);

    const auto [entries, legend_height] = legend(curves);
    return chart.document(inside, entries, {0, legend_height});
  }
} // namespace lbrfd::report
