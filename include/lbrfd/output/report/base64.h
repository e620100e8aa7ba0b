#pragma once

#include <boost/beast/core/detail/base64.hpp>

#include <string>
#include <string_view>

namespace lbrfd
{
  /// RFC 4648. Boost's iterators, which deal.II uses, would take most of a snapshot's time.
  inline std::string
  base64(const std::string_view bytes)
  {
    namespace beast = boost::beast::detail::base64;
    std::string text(beast::encoded_size(bytes.size()), '\0');
    beast::encode(text.data(), bytes.data(), bytes.size());
    return text;
  }
} // namespace lbrfd
