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

  /// Base64 with padding, as a data URL needs it.
  std::string
  encode_base64(const std::string &bytes);
} // namespace lbrfd::report
