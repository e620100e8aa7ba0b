#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <boost/locale/utf.hpp>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>
#include <sstream>
#include <string_view>

namespace lbrfd::input
{
  namespace
  {
    using namespace std::string_view_literals;

    constexpr std::size_t max_file_size = 1 << 20;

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

  std::string
  read_bytes(const std::filesystem::path &file, const std::string &context)
  {
    std::ifstream stream(file, std::ios::binary);
    std::string   bytes(max_file_size + 1, '\0');
    stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    if (!stream.is_open() || stream.bad())
      throw InputError(context + "cannot read " + file.string() + ": " + std::strerror(errno));
    return bytes.substr(0, stream.gcount());
  }

  std::vector<std::string>
  decode_lines(const std::string &bytes, const std::string &name)
  {
    if (bytes.size() > max_file_size)
      throw InputError(name + ": a parameter file may have at most 1 MiB");

    const char *const          encoding = wide_encoding(bytes);
    std::optional<std::string> text     = encoding != nullptr ? to_utf8(bytes, encoding) : bytes;
    if (!text || text->find('\0') != std::string::npos)
      throw InputError(name + ": this is not a text file, or it is damaged");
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

  std::string
  folded(const std::string &name)
  {
    std::string result = lower_case(name);
    result.erase(std::remove_if(result.begin(), result.end(), boost::is_any_of(" \t-_")),
                 result.end());
    return result;
  }

  std::string
  without_comment(const std::string &line)
  {
    std::size_t hash = line.find('#');
    if (const std::size_t equals = line.find('='); equals < hash)
      if (const std::size_t open = line.find_first_not_of(" \t", equals + 1);
          open < line.size() && (line[open] == '"' || line[open] == '\''))
        if (const std::size_t close = line.find(line[open], open + 1); close != std::string::npos)
          hash = line.find('#', close);
    while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
      hash = line.find('#', hash + 1);
    return boost::replace_all_copy(line.substr(0, hash), "\\#", "#");
  }

  std::string
  unquoted(const std::string &text)
  {
    constexpr std::pair<std::string_view, std::string_view> quotes[] = {
      {"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};

    std::string value = boost::trim_copy(text);
    for (const auto &[open, close] : quotes)
      if (value.size() >= 2 * open.size() && boost::starts_with(value, open) &&
          boost::ends_with(value, close))
        return value.substr(open.size(), value.size() - 2 * open.size());
    return value;
  }

  std::string
  escaped(const std::string &value)
  {
    const std::string text = boost::replace_all_copy(value, "#", "\\#");
    return unquoted(value) != value || boost::ends_with(value, "\\") ? '"' + text + '"' : text;
  }

  std::string
  cited(const std::string &text)
  {
    // A cut must not fall within a UTF-8 character.
    std::size_t length = std::min<std::size_t>(text.size(), 60);
    while (length < text.size() && (text[length] & 0xc0) == 0x80)
      ++length;
    return "'" + text.substr(0, length) + (length < text.size() ? "...'" : "'");
  }
} // namespace lbrfd::input
