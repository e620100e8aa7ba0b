#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/gmsh/cursor.h>
#include <lbrfd/model/spelling.h>
#include <lbrfd/model/unicode.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

namespace lbrfd::msh
{
  namespace
  {

    constexpr const char *truncated = "the file ends early; it may be truncated";

    bool
    is_space(const char c)
    {
      // The last two bytes make a no-break space.
      return c == ' ' || (c >= '\t' && c <= '\r') || c == '\xc2' || c == '\xa0';
    }

    /// The start of a word, fit for a message.
    std::string
    cited(const std::string &word)
    {
      std::string text = word.substr(0, 30);
      std::replace_if(
        text.begin(), text.end(), [](const char c) { return c < ' ' || c > '~'; }, '?');
      return "'" + text + "'";
    }
  } // namespace

  Cursor::Cursor(std::string bytes, std::string name)
    : bytes(marked_encoding(bytes) != nullptr ? decoded(bytes) : std::move(bytes))
    , name(std::move(name))
  {
  }

  std::string
  Cursor::word()
  {
    const auto first = std::find_if_not(bytes.begin() + position, bytes.end(), is_space);
    const auto last  = std::find_if(first, bytes.end(), is_space);
    start            = first - bytes.begin();
    position         = last - bytes.begin();
    return {first, last};
  }

  std::string
  Cursor::line()
  {
    start    = position;
    position = std::min(bytes.find_first_of("\r\n", start), bytes.size());
    return decoded(bytes.substr(start, position - start));
  }

  void
  Cursor::expect(const std::string &keyword)
  {
    in_binary_data          = false;
    const std::string found = word();
    if (lower_case(found) != lower_case(keyword))
      fail(position == bytes.size() ? truncated : "expected " + keyword + ", not " + cited(found));
  }

  bool
  Cursor::accept(const std::string &keyword)
  {
    if (lower_case(word()) == lower_case(keyword))
      return true;
    position = start;
    return false;
  }

  void
  Cursor::skip_past(const std::string &keyword)
  {
    const std::string wanted = lower_case(keyword);
    for (std::string found = word(); lower_case(found) != wanted; found = word())
      if (found.empty())
        fail(std::string(truncated) + ": there is no " + cited(keyword));
  }

  void
  Cursor::detect_byte_order()
  {
    is_binary = true;
    begin_data();
    const int one = integer();
    is_swapped    = one == 1 << 24;
    if (one != 1 && !is_swapped)
      fail("the binary data is damaged; were its line ends converted?");
  }

  bool
  Cursor::begin_data()
  {
    in_binary_data = is_binary;
    if (is_binary)
      position = std::min(bytes.find('\n', position), bytes.size() - 1) + 1;
    return is_binary;
  }

  template <typename Number>
  Number
  Cursor::number()
  {
    Number value = 0;
    if (in_binary_data)
      {
        std::array<char, sizeof(Number)> raw{};
        start = position;
        if (bytes.copy(raw.data(), raw.size(), position) < raw.size())
          fail(truncated);
        position += raw.size();
        if (is_swapped)
          std::reverse(raw.begin(), raw.end());
        std::memcpy(&value, raw.data(), raw.size());
        return value;
      }

    const std::string text = word();
    if (position == bytes.size())
      fail(truncated);
    const char *const end    = text.data() + text.size();
    const auto [last, error] = std::from_chars(text.data() + (text[0] == '+'), end, value);
    if (error != std::errc() || last != end)
      fail(
        std::string(std::is_integral_v<Number> ? "expected a whole number" : "expected a number") +
        ", not " + cited(text));
    return value;
  }

  int
  Cursor::integer()
  {
    return number<std::int32_t>();
  }

  std::size_t
  Cursor::size()
  {
    return number<std::uint64_t>();
  }

  double
  Cursor::real()
  {
    const auto value = number<double>();
    if (!std::isfinite(value))
      fail("a coordinate is not finite");
    return value;
  }

  void
  Cursor::skip_real()
  {
    if (in_binary_data)
      number<double>();
    else if (word().empty())
      fail(truncated);
  }

  std::size_t
  Cursor::plausible(const std::size_t count) const
  {
    if (count > bytes.size() - position)
      fail("the rest of the file is too short for " + std::to_string(count) +
           " items; it may be truncated");
    return count;
  }

  std::size_t
  Cursor::offset() const
  {
    return start;
  }

  std::string
  Cursor::place(const std::size_t offset) const
  {
    if (is_binary)
      return name + ", byte " + std::to_string(offset);
    const char line_end = bytes.find('\n') == std::string::npos ? '\r' : '\n';
    return name + ':' +
           std::to_string(1 + std::count(bytes.begin(), bytes.begin() + offset, line_end));
  }

  void
  Cursor::fail(const std::string &cause) const
  {
    throw InputError(place(start) + ": " + cause);
  }
} // namespace lbrfd::msh
