#pragma once

#include <cstddef>
#include <string>

namespace lbrfd
{
  /// The bytes as a zlib stream, at one of zlib's levels.
  std::string
  compressed(const void *bytes, std::size_t n_bytes, int level);
} // namespace lbrfd
