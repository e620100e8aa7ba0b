#pragma once

#include <lbrfd/output/report/axis.h>

#include <array>
#include <string>
#include <vector>

namespace lbrfd
{
  /// The solution at one time, sampled at the centres of nx by ny pixels. In 1D ny is 1; in 3D the
  /// image is a slice.
  struct FieldImage
  {
    std::string           caption;
    unsigned int          nx, ny;
    std::array<double, 2> lower, upper;

    /// x runs fastest and y upwards. NaN outside the domain.
    std::vector<double> values;

    /// The name of the field that it shows.
    std::string field = "u";

    /// The coordinates that run to the right and upwards.
    std::string axes = "xy";

    /// Whether it gets a file of its own, and whether it is in the report's movie.
    bool is_still = true, is_frame = true;
  };

  namespace report
  {
    /// Widens a range to the values of an image.
    void
    include_values(Range &range, const FieldImage &image);

    /// An SVG document with the image and a colour bar that spans `scale` and its values.
    std::string
    field_picture(const FieldImage &image, Range scale = {});

    /// An SVG document with one curve for each of the 1D images. An empty scale follows them.
    std::string
    field_profiles(const std::vector<FieldImage> &images,
                   const std::string             &title,
                   const Range                   &scale = {});
  } // namespace report
} // namespace lbrfd
