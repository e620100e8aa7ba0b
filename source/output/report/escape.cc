#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/text.h>

#include <boost/locale/utf.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace lbrfd
{
  namespace
  {
    using Replacements = std::initializer_list<std::pair<std::string_view, std::string_view>>;

    /// One pass, so that no replacement is itself replaced.
    std::string
    replace(std::string_view text, const Replacements replacements)
    {
      std::string result;
      while (!text.empty())
        {
          const auto match = std::find_if(replacements.begin(), replacements.end(), [&](auto &r) {
            return text.substr(0, r.first.size()) == r.first;
          });
          const bool found = match != replacements.end();
          result += found ? match->second : text.substr(0, 1);
          text.remove_prefix(found ? match->first.size() : 1);
        }
      return result;
    }
  } // namespace

  std::string
  printable(const std::string &text)
  {
    namespace utf = boost::locale::utf;
    std::string result;
    for (auto next = text.begin(); next != text.end();)
      {
        const auto            start = next;
        const utf::code_point c     = utf::utf_traits<char>::decode(next, text.end());
        if (c == utf::illegal || c == utf::incomplete)
          {
            result += "\uFFFD";
            next = start + 1;
          }
        else if (c < 0x20 || (c >= 0x7f && c < 0xa0) || c == 0xfffe || c == 0xffff)
          result += ' ';
        else
          result.append(start, next);
      }
    return result;
  }

  std::string
  escape_xml(const std::string &text)
  {
    return replace(
      printable(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
  }

  std::string
  escape_csv(const std::string &text)
  {
    std::string cell = printable(text);
    if (std::isfinite(report::parse_number(cell)))
      return cell;

    const std::size_t first = cell.find_first_not_of(' ');
    if (first != std::string::npos && cell.find_first_of("=+-@") == first)
      cell.insert(0, "'");
    // In many locales a spreadsheet splits at semicolons.
    if (cell.find_first_of(",;\"") != std::string::npos)
      return '"' + replace(cell, {{"\"", "\"\""}}) + '"';
    return cell;
  }

  std::string
  escape_latex(const std::string &text)
  {
    // A bracket or star at the start of a row would be read as an argument of the line break.
    // clang-format off
    return replace(printable(text), {
      {"\\", "\\textbackslash{}"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"},
      {"<", "\\textless{}"}, {">", "\\textgreater{}"}, {"|", "\\textbar{}"},
      {"{", "\\{"}, {"}", "\\}"}, {"$", "\\$"}, {"&", "\\&"}, {"#", "\\#"}, {"%", "\\%"},
      {"_", "\\_"}, {"[", "{[}"}, {"*", "{*}"},
      {"\u03C0", "$\\pi$"}, {"\u2212", "$-$"}, {"\uFFFD", "?"}});
    // clang-format on
  }

  std::string
  dump_json(const nlohmann::ordered_json &json)
  {
    return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
  }
} // namespace lbrfd
