#include <lbrfd/data/formats/text_lines.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/utf.hpp>
#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <sstream>
#include <string_view>

namespace lbrfd::formats
{
  namespace
  {
    using namespace std::string_view_literals;

    /// Nothing if the bytes are not valid in this encoding.
    std::optional<std::string>
    to_utf8(std::string bytes, const char *encoding)
    {
      iconv_t converter = iconv_open("UTF-8", encoding);
      if (reinterpret_cast<std::intptr_t>(converter) == -1)
        return std::nullopt;

      std::string text(3 * bytes.size(), '\0');
      char       *from = bytes.data(), *to = text.data();
      std::size_t n_unread = bytes.size(), n_free = text.size();
      iconv(converter, &from, &n_unread, &to, &n_free);
      iconv_close(converter);
      if (n_unread > 0)
        return std::nullopt;
      return text.substr(0, text.size() - n_free);
    }

    /// Tells UTF-16 and UTF-32 by the byte-order mark, or by the zeros in a first ASCII character.
    const char *
    wide_encoding(const std::string &bytes)
    {
      if (bytes.size() < 2)
        return nullptr;
      if (boost::starts_with(bytes, "\xff\xfe\0\0"sv))
        return "UTF-32LE";
      if (boost::starts_with(bytes, "\0\0\xfe\xff"sv))
        return "UTF-32BE";
      if (boost::starts_with(bytes, "\xff\xfe") || bytes[1] == '\0')
        return "UTF-16LE";
      if (boost::starts_with(bytes, "\xfe\xff") || bytes[0] == '\0')
        return "UTF-16BE";
      return nullptr;
    }

    /// Takes each byte that is not valid UTF-8 as Windows-1252, since edited files mix the two.
    std::string
    decode_line(const std::string &bytes)
    {
      namespace utf = boost::locale::utf;

      if (std::all_of(bytes.begin(), bytes.end(), [](const unsigned char c) { return c < 0x80; }))
        return bytes;
      std::string line;
      for (auto next = bytes.begin(); next != bytes.end();)
        {
          const auto first = next;
          if (utf::is_valid_codepoint(utf::utf_traits<char>::decode(next, bytes.end())))
            line.append(first, next);
          else
            {
              next = first + 1;
              line += to_utf8({first, next}, "WINDOWS-1252").value_or("\ufffd");
            }
        }
      for (const char *space :
           {"\u00a0", "\u2002", "\u2003", "\u2007", "\u2009", "\u202f", "\u3000"})
        boost::replace_all(line, space, " ");
      for (const char *invisible : {"\ufeff", "\u200b"})
        boost::replace_all(line, invisible, "");
      return line;
    }
  } // namespace

  std::optional<std::vector<std::string>>
  text_lines(const std::string &bytes)
  {
    const char *const          encoding = wide_encoding(bytes);
    std::optional<std::string> text     = encoding != nullptr ? to_utf8(bytes, encoding) : bytes;
    if (!text || text->find('\0') != std::string::npos)
      return {};
    if (boost::starts_with(*text, "\ufeff"))
      text->erase(0, 3);
    boost::replace_all(*text, "\r\n", "\n");
    std::replace(text->begin(), text->end(), '\r', '\n');

    std::vector<std::string> lines;
    std::istringstream       stream(*text);
    for (std::string line; std::getline(stream, line);)
      lines.push_back(decode_line(line));
    return lines;
  }
} // namespace lbrfd::formats
