#include <lbrfd/data/formats/text_lines.h>
#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <string_view>

namespace lbrfd::input
{
  namespace
  {
    constexpr std::size_t max_file_size = 1 << 20;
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

    std::optional<std::vector<std::string>> lines = formats::text_lines(bytes);
    if (!lines)
      throw InputError(name + ": this is not a text file, or it is damaged");
    return std::move(*lines);
  }

  std::string
  folded(const std::string &name)
  {
    std::string result = lower_case(name);
    result.erase(
      std::remove_if(result.begin(),
                     result.end(),
                     [](const char c) { return c == ' ' || c == '\t' || c == '-' || c == '_'; }),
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
