#pragma once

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
  };

  namespace report
  {
    /// An SVG document with the image and a colour bar that spans its values.
    std::string
    field_picture(const FieldImage &image);

    /// An SVG document with one curve for each of the 1D images.
    std::string
    field_profiles(const std::vector<FieldImage> &images);
  } // namespace report
} // namespace lbrfd
