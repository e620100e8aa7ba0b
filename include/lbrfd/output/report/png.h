#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace lbrfd::report
{
  /// Red, green, blue.
  using Colour = std::array<std::uint8_t, 3>;

  /// A PNG file of indices into the palette, row by row from the top. Index 0 is transparent.
  std::string
  encode_png(unsigned int                     width,
             const std::vector<std::uint8_t> &pixels,
             const std::vector<Colour>       &palette);

} // namespace lbrfd::report
