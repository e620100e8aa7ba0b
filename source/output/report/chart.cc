#include <lbrfd/output/report/chart.h>
#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <cmath>

namespace lbrfd::report
{
  namespace
  {
    /// In the widest of the usual fonts.
    constexpr double digit_width = 7.7;

    std::string
    text_element(const Point &at, const std::string &attributes, const std::string &markup)
    {
      return "<text x='" + fixed(at.x, 1) + "' y='" + fixed(at.y, 1) + "' " + attributes + ">" +
             markup + "</text>\n";
    }

    std::string
    with_minus_sign(const std::string &number)
    {
      return number.front() == '-' ? "\u2212" + number.substr(1) : number;
    }

    std::string
    view_box(const Point &corner, const double width, const double height)
    {
      return "viewBox='" + svg::coordinates(corner) + " " + svg::coordinates({width, height}) + "'";
    }
  } // namespace

  std::string
  svg::coordinates(const Point &point)
  {
    return fixed(point.x, 1) + ',' + fixed(point.y, 1);
  }

  std::string
  svg::path(const std::string &data, const std::string &style)
  {
    return "<path d='" + data + "' " + style + "/>\n";
  }

  std::string
  svg::line(const Point &from, const Point &to, const std::string &style)
  {
    return path('M' + coordinates(from) + 'L' + coordinates(to), style);
  }

  std::string
  svg::box(const Point &corner, const double width, const double height)
  {
    return "x='" + fixed(corner.x, 1) + "' y='" + fixed(corner.y, 1) + "' width='" +
           fixed(width, 1) + "' height='" + fixed(height, 1) + "'";
  }

  std::string
  svg::text(const Point       &at,
            const std::string &anchor,
            const std::string &content,
            const std::string &style)
  {
    return text_element(at, "text-anchor='" + anchor + "' " + style, escape_xml(content));
  }

  std::string
  svg::number(const Point &at, const std::string &anchor, const std::string &label)
  {
    const std::size_t e      = label.find('e');
    std::string       markup = with_minus_sign(label.substr(0, e));
    if (e != std::string::npos)
      {
        markup = markup == "1" ? "" : markup == "\u22121" ? "\u2212" : markup + "\u00D7";
        markup +=
          "10<tspan dy='-5' font-size='10'>" + with_minus_sign(label.substr(e + 1)) + "</tspan>";
      }
    return text_element(at, "text-anchor='" + anchor + "'", markup);
  }

  double
  svg::width_of_numbers(const Axis &axis)
  {
    // "×10" takes the place of the "e".
    std::size_t longest = 0;
    for (const Axis::Tick &tick : axis.ticks())
      longest =
        std::max(longest, tick.label.size() + (tick.label.find('e') == std::string::npos ? 0 : 2));
    return digit_width * double(longest);
  }

  Point
  Chart::pixel(const Point &point) const
  {
    return {width * x_axis.fraction(point.x), height * (1 - y_axis.fraction(point.y))};
  }

  std::string
  Chart::grid() const
  {
    std::string data;
    for (const Axis::Tick &tick : x_axis.ticks())
      data += 'M' + fixed(pixel({tick.value, 1}).x, 1) + ",0v" + fixed(height, 1);
    for (const Axis::Tick &tick : y_axis.ticks())
      data += "M0," + fixed(pixel({1, tick.value}).y, 1) + 'h' + fixed(width, 1);
    return svg::path(data, "stroke='#e4e4e4'");
  }

  std::string
  Chart::document(const std::string &inside,
                  const std::string &outside,
                  const Point       &extra_room) const
  {
    const std::string ink       = "stroke='#444' fill='none'";
    std::string       axes      = "<rect " + svg::box({0, 0}, width, height) + " " + ink + "/>\n";
    const double      room      = svg::width_of_numbers(x_axis) + svg::character_width;
    double            free_from = -HUGE_VAL;
    for (const Axis::Tick &tick : x_axis.ticks())
      {
        const double x = pixel({tick.value, 1}).x;
        axes += svg::line({x, height}, {x, height + 4}, ink);
        if (x < free_from)
          continue;
        axes += svg::number({x, height + 19}, "middle", tick.label);
        free_from = x + room;
      }
    const double left = std::max(64., 42 + svg::width_of_numbers(y_axis));
    for (const Axis::Tick &tick : y_axis.ticks())
      {
        const double y = pixel({1, tick.value}).y;
        axes += svg::line({-4, y}, {0, y}, ink);
        axes += svg::number({-7, y + 4}, "end", tick.label);
      }

    const double top = 34, total_width = left + width + 24 + extra_room.x;
    const double total_height = top + height + axis_height + extra_room.y;
    axes += svg::text({width / 2, height + 39}, "middle", x_axis.title(shortened(x_label, 50)));
    axes += svg::text(
      {-height / 2, 16 - left}, "middle", y_axis.title(y_label), "transform='rotate(-90)'");
    axes += svg::text({0, -12},
                      "start",
                      shortened(title, (total_width - left) / 7.5),
                      "font-size='14' font-weight='bold'");

    return "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' " +
           view_box({-left, -top}, total_width, total_height) + " width='" + fixed(total_width, 0) +
           "' height='" + fixed(total_height, 0) +
           "' role='img' font-family='Helvetica,Arial,sans-serif' font-size='12' fill='#222'>\n" +
           "<title>" + escape_xml(title) + "</title>\n<rect " +
           svg::box({-left, -top}, total_width, total_height) + " fill='white'/>\n<svg " +
           svg::box({0, 0}, width, height) + ">\n" + inside + "</svg>\n" + axes + outside +
           "</svg>\n";
  }
} // namespace lbrfd::report
