#include <lbrfd/data/formats/grid.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <cmath>

namespace lbrfd::formats
{
  namespace
  {
    constexpr std::string_view npy_mark = "\x93NUMPY";
  }

  void
  check_size(const std::array<std::size_t, 3> &size, const std::string &name)
  {
    const double n_values = double(size[0]) * double(size[1]) * double(size[2]);
    if (n_values == 0)
      throw InputError(name + ": the file holds no values");
    if (n_values > max_values)
      throw InputError(name + ": the file claims " + std::to_string(size[0]) + " x " +
                       std::to_string(size[1]) +
                       (size[2] > 1 ? " x " + std::to_string(size[2]) : "") +
                       " values, which is more than the limit of " + std::to_string(max_values));
  }

  void
  check_values(const Grid &grid, const std::string &name)
  {
    const auto bad = std::find_if(
      grid.values.begin(), grid.values.end(), [](const double v) { return !std::isfinite(v); });
    if (bad == grid.values.end())
      return;
    const std::size_t at = bad - grid.values.begin(), i = at % grid.size[0],
                      j = at / grid.size[0] % grid.size[1], k = at / grid.size[0] / grid.size[1];
    using std::to_string;
    const std::string place =
      grid.runs_downwards ?
        (grid.size[2] > 1 ? "page " + to_string(k + 1) + ", row " : "row ") + to_string(j + 1) +
          ", column " + to_string(i + 1) :
        "index [" + to_string(i) + (grid.size[1] * grid.size[2] > 1 ? ", " + to_string(j) : "") +
          (grid.size[2] > 1 ? ", " + to_string(k) : "") + ']';
    throw InputError(name + ": the value at " + place + " is " +
                     (std::isnan(*bad) ? "NaN" : "infinite") + "; fill that gap in the data");
  }

  Grid
  read_rows(const std::string &bytes, const std::string &name)
  {
    if (!boost::starts_with(bytes, npy_mark))
      return read_text_rows(bytes, name);

    // The first index of an array counts its rows.
    const Grid array                         = read_npy(bytes, name);
    const auto [n_rows, n_columns, n_layers] = array.size;
    if (n_layers > 1)
      throw InputError(name + ": a table has rows and columns, but this array has three indices");
    Grid rows;
    rows.size = {n_columns, n_rows, 1};
    for (std::size_t row = 0; row < n_rows; ++row)
      for (std::size_t column = 0; column < n_columns; ++column)
        rows.values.push_back(array.values[column * n_rows + row]);
    return rows;
  }

  Grid
  read_grid(const std::string &bytes, const std::string &name, const unsigned int dim)
  {
    using namespace std::string_view_literals;
    const auto starts = [&](const auto... marks) {
      return (boost::starts_with(bytes, marks) || ...);
    };
    if (starts("\x89PNG"sv))
      return read_png(bytes, name);
    if (starts("II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv))
      return read_tiff(bytes, name);
    if (starts(npy_mark))
      return read_npy(bytes, name);
    if (starts("\xff\xd8\xff"sv, "GIF8"sv))
      throw InputError(name + ": lbrfd reads no JPEG or GIF; save the image as PNG or TIFF");
    if (starts("PK\x03\x04"sv))
      throw InputError(name + ": this is a zip archive, such as .npz or .xlsx; save one array as "
                              ".npy, or the sheet as CSV");
    return read_text_grid(bytes, name, dim);
  }
} // namespace lbrfd::formats
