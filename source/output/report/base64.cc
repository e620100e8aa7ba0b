#include <lbrfd/output/report/base64.h>

namespace lbrfd
{
  std::string
  base64(const std::string_view bytes)
  {
    constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const auto byte = [bytes](const std::size_t i) -> unsigned int {
      return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
    };

    std::string text((bytes.size() + 2) / 3 * 4, '=');
    char       *next = text.data();
    for (std::size_t i = 0; i < bytes.size(); i += 3, next += 4)
      {
        const unsigned int bits = byte(i) << 16 | byte(i + 1) << 8 | byte(i + 2);
        next[0]                 = digits[bits >> 18];
        next[1]                 = digits[bits >> 12 & 63];
        if (i + 1 < bytes.size())
          next[2] = digits[bits >> 6 & 63];
        if (i + 2 < bytes.size())
          next[3] = digits[bits & 63];
      }
    return text;
  }
} // namespace lbrfd
