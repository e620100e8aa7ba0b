#pragma once

#include <lbrfd/output/report/axis.h>

#include <string>
#include <vector>

namespace lbrfd::report
{
  struct Point
  {
    double x, y;
  };

  /// SVG elements. Coordinates are in pixels, with y downwards; @p style holds further attributes.
  namespace svg
  {
    /// The estimated width of a character of a label.
    constexpr double character_width = 6.8;

    /// "x,y", for the data of a path.
    std::string
    coordinates(const Point &point);

    std::string
    path(const std::string &data, const std::string &style);

    std::string
    line(const Point &from, const Point &to, const std::string &style);

    /// The attributes x, y, width and height.
    std::string
    box(const Point &corner, double width, double height);

    /// Escapes the text. @p anchor is "start", "middle" or "end".
    std::string
    text(const Point       &at,
         const std::string &anchor,
         const std::string &content,
         const std::string &style = "");

    /// A tick's label, with "2e-7" set as a power of ten.
    std::string
    number(const Point &at, const std::string &anchor, const std::string &label);

    /// An estimate of the room that the longest of these takes.
    double
    width_of_numbers(const Axis &axis);
  } // namespace svg

  /// A framed rectangle with two labelled axes. Its upper left corner is the pixel (0, 0).
  struct Chart
  {
    std::string title, x_label, y_label;
    Axis        x_axis, y_axis;
    double      width, height;

    /// The room that the x axis takes below the frame.
    static constexpr double axis_height = 48;

    /// The pixel of a point of the data.
    Point
    pixel(const Point &point) const;

    std::string
    grid() const;

    /// The SVG document. @p inside is clipped to the frame; @p outside may use @p extra_room, to
    /// the right of the frame and below the x axis.
    std::string
    document(const std::string &inside, const std::string &outside, const Point &extra_room) const;
  };
} // namespace lbrfd::report
