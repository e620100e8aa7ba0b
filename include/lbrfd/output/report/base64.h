#pragma once

#include <string>
#include <string_view>

namespace lbrfd
{
  /// RFC 4648. Boost's iterators, which deal.II uses, would take most of a snapshot's time.
  std::string
  base64(std::string_view bytes);
} // namespace lbrfd
