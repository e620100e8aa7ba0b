#include <lbrfd/data/formats/text_lines.h>
#include <lbrfd/model/unicode.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <sstream>

namespace lbrfd::formats
{
  std::optional<std::vector<std::string>>
  text_lines(const std::string &bytes)
  {
    std::string text = decoded(bytes);
    if (text.find('\0') != std::string::npos)
      return {};
    for (const char *space : {"\u00a0", "\u2002", "\u2003", "\u2007", "\u2009", "\u202f", "\u3000"})
      boost::replace_all(text, space, " ");
    for (const char *invisible : {"\ufeff", "\u200b"})
      boost::replace_all(text, invisible, "");
    boost::replace_all(text, "\r\n", "\n");
    std::replace(text.begin(), text.end(), '\r', '\n');

    std::vector<std::string> lines;
    std::istringstream       stream(text);
    for (std::string line; std::getline(stream, line);)
      lines.push_back(line);
    return lines;
  }
} // namespace lbrfd::formats
