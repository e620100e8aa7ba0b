#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace lbrfd::report
{
  namespace
  {
    /// Unlike streams and printf, to_chars never writes a locale's decimal comma.
    template <typename... Format>
    std::string
    to_text(const double value, const Format... format)
    {
      char buffer[400];
      return {buffer, std::to_chars(buffer, std::end(buffer), value, format...).ptr};
    }

    bool
    starts_character(const char byte)
    {
      return (byte & 0xc0) != 0x80;
    }
  } // namespace

  std::string
  general(const double value, const int n_digits)
  {
    return to_text(value, std::chars_format::general, n_digits);
  }

  std::string
  fixed(const double value, const int n_decimals)
  {
    return to_text(value, std::chars_format::fixed, n_decimals);
  }

  std::string
  scientific(const double value, const int n_decimals)
  {
    return to_text(value, std::chars_format::scientific, n_decimals);
  }

  std::string
  full_precision(const double value)
  {
    return to_text(value);
  }

  double
  parse_number(const std::string_view text)
  {
    constexpr double nan   = std::numeric_limits<double>::quiet_NaN();
    double           value = nan;
    const char      *end   = text.data() + text.size();
    return std::from_chars(text.data(), end, value).ptr == end ? value : nan;
  }

  std::size_t
  n_characters(const std::string &text)
  {
    return std::count_if(text.begin(), text.end(), starts_character);
  }

  std::string
  shortened(const std::string &text, const std::size_t max_characters)
  {
    std::string result = printable(text);
    if (n_characters(result) <= max_characters)
      return result;
    std::size_t end = 0;
    for (std::size_t n_kept = 0; n_kept + 1 < max_characters;)
      n_kept += starts_character(result[++end]);
    return result.substr(0, end) + "\u2026";
  }

  std::vector<std::string_view>
  split(const std::string_view text, const char separator)
  {
    std::vector<std::string_view> parts;
    for (std::size_t start = 0; start <= text.size(); start += parts.back().size() + 1)
      parts.push_back(text.substr(start, text.find(separator, start) - start));
    return parts;
  }
} // namespace lbrfd::report
