#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

/// Readers of data files. Each throws an InputError that starts with the file's `name`.
namespace lbrfd::formats
{
  /// The most values in one file, which are those of 512^3 voxels and take 1 GiB.
  constexpr std::size_t max_values = std::size_t(1) << 27;

  /// Finite numbers on a regular grid, in the order of the file's columns, rows and layers.
  struct Grid
  {
    std::array<std::size_t, 3> size{1, 1, 1};
    std::vector<double>        values;

    /// Whether the first row is the top, as in a picture.
    bool runs_downwards = true;

    std::vector<std::string> warnings;
  };

  /// Throws unless a grid of this size has from 1 to `max_values` values.
  void
  check_size(const std::array<std::size_t, 3> &size, const std::string &name);

  /// Throws with the place of the first value that is not finite.
  void
  check_values(const Grid &grid, const std::string &name);

  /// The brightness of a colour by the weights of ITU-R BT.601. A grey keeps its value exactly.
  inline double
  brightness(const double red, const double green, const double blue)
  {
    return green + 0.299 * (red - green) + 0.114 * (blue - green);
  }

  Grid
  read_png(std::string_view bytes, const std::string &name);

  /// Each page is a layer.
  Grid
  read_tiff(std::string_view bytes, const std::string &name);

  Grid
  read_npy(std::string_view bytes, const std::string &name);

  /// The problem's dimension tells a column with decimal commas from two columns.
  Grid
  read_text_grid(const std::string &bytes, const std::string &name, unsigned int dim);

  /// The rows of a list in text, without a header and without the labels that pandas and R put before them.
  Grid
  read_text_rows(const std::string &bytes, const std::string &name);

  /// Those, or the rows of a .npy file.
  Grid
  read_rows(const std::string &bytes, const std::string &name);

  /// A grid of any of the four formats, told apart by their first bytes.
  Grid
  read_grid(const std::string &bytes, const std::string &name, unsigned int dim);
} // namespace lbrfd::formats
