#include <lbrfd/output/report/base64.h>
#include <lbrfd/output/report/field_image.h>
#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/png.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace lbrfd::report
{
  namespace
  {
    constexpr unsigned int n_colours = 255;

    /// The transparent entry, then the perceptually uniform map viridis of van der Walt and Smith,
    /// interpolated between nine of its colours.
    std::vector<Colour>
    palette()
    {
      constexpr std::array<unsigned int, 9> anchors = {
        0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};

      std::vector<Colour> colours(n_colours + 1);
      for (unsigned int i = 0; i < n_colours; ++i)
        {
          const double      position = (anchors.size() - 1.) * i / (n_colours - 1);
          const std::size_t below    = std::min<std::size_t>(position, anchors.size() - 2);
          const double      t        = position - below;
          for (unsigned int c = 0; c < 3; ++c)
            {
              const auto channel = [&](const std::size_t k) {
                return (anchors[k] >> (16 - 8 * c)) & 0xff;
              };
              colours[i + 1][c] = std::lround((1 - t) * channel(below) + t * channel(below + 1));
            }
        }
      return colours;
    }

    std::string
    embedded_png(const std::string               &box,
                 const unsigned int               nx,
                 const std::vector<std::uint8_t> &pixels)
    {
      return "<image " + box + " preserveAspectRatio='none' xlink:href='data:image/png;base64," +
             base64(encode_png(nx, pixels, palette())) + "'/>\n";
    }

    std::string
    colour_bar(const Axis &axis, const std::string &field, const double left, const double height)
    {
      constexpr double          width = 14;
      std::vector<std::uint8_t> ramp(n_colours);
      std::iota(ramp.rbegin(), ramp.rend(), 1);

      const std::string box    = svg::box({left, 0}, width, height);
      std::string       markup = embedded_png(box, 1, ramp);
      markup += "<rect " + box + " fill='none' stroke='#444'/>\n";

      for (const Axis::Tick &tick : axis.ticks())
        {
          const double y = height * (1 - axis.fraction(tick.value));
          markup += svg::line({left + width, y}, {left + width + 4, y}, "stroke='#444'");
          markup += svg::number({left + width + 7, y + 4}, "start", tick.label);
        }
      return markup + svg::text({-height / 2, left + width + 24 + svg::width_of_numbers(axis)},
                                "middle",
                                axis.title(field),
                                "transform='rotate(-90)'");
    }

    void
    check_size(const FieldImage &image)
    {
      if (image.values.empty() || image.values.size() != std::size_t(image.nx) * image.ny)
        throw std::invalid_argument("A field image needs nx * ny values, and at least one.");
    }
  } // namespace

  void
  include_values(Range &range, const FieldImage &image)
  {
    for (const double value : image.values)
      if (is_drawable(value, Scale::linear))
        range.include(value);
  }

  std::string
  field_picture(const FieldImage &image, Range scale)
  {
    check_size(image);
    const Range x{image.lower[0], image.upper[0]}, y{image.lower[1], image.upper[1]};

    // True to shape, unless a thin domain would leave no room for the labels.
    const double aspect = (x.upper - x.lower) / (y.upper - y.lower);
    const double width  = std::clamp(300 * aspect, 100., 360.);
    const double height = std::clamp(360 / aspect, 90., 300.);
    const auto axis = [](const Range &range, const double n_pixels_per_tick, const double length) {
      return Axis(range, Scale::linear, std::max(4., 1 + length / n_pixels_per_tick));
    };
    const Chart chart{image.caption,
                      image.axes.substr(0, 1),
                      image.axes.substr(1),
                      axis(x, 42, width),
                      axis(y, 30, height),
                      width,
                      height};

    include_values(scale, image);
    const Axis colour_axis = axis(scale, 28, height);

    std::vector<std::uint8_t> pixels;
    for (std::size_t row = image.ny; row-- > 0;)
      for (std::size_t column = 0; column < image.nx; ++column)
        {
          const double value = image.values[row * image.nx + column];
          pixels.push_back(is_drawable(value, Scale::linear) ?
                             1 + std::lround((n_colours - 1) * colour_axis.fraction(value)) :
                             0);
        }

    return chart.document(embedded_png(svg::box({0, 0}, width, height), image.nx, pixels),
                          colour_bar(colour_axis, image.field, width + 14, height),
                          {100, 0});
  }

  std::string
  field_profiles(const std::vector<FieldImage> &images,
                 const std::string             &title,
                 const Range                   &scale)
  {
    LinePlot plot(title, "x", images.empty() ? "u" : images[0].field);
    if (!scale.empty())
      plot.y_window = scale.padded(0.05, Scale::linear);
    for (const FieldImage &image : images)
      {
        check_size(image);
        const double       spacing = (image.upper[0] - image.lower[0]) / image.nx;
        std::vector<Point> points(image.nx);
        for (unsigned int i = 0; i < image.nx; ++i)
          points[i] = {image.lower[0] + (i + 0.5) * spacing, image.values[i]};
        plot.curves.push_back({image.caption, points});
        plot.x_window.include(image.lower[0]);
        plot.x_window.include(image.upper[0]);
      }
    return plot.as_svg();
  }
} // namespace lbrfd::report
