#include <lbrfd/data/formats/text_cells.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace lbrfd::formats
{
  namespace
  {
    std::string_view
    trimmed(std::string_view text, const std::string_view characters = " \t\x1a")
    {
      text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
      return text.substr(0, text.find_last_not_of(characters) + 1);
    }

    /// A spreadsheet's error, such as #N/A or #DIV/0!, is no comment.
    bool
    is_spreadsheet_error(const std::string_view text)
    {
      const auto errors = {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
      return std::any_of(errors.begin(), errors.end(), [&](const char *error) {
        return boost::starts_with(text, error);
      });
    }
  } // namespace

  std::vector<std::string_view>
  split_cells(const std::string_view line, const char separator)
  {
    std::vector<std::string_view> cells;
    bool                          is_quoted = false;
    for (std::size_t start = 0, i = 0; i <= line.size(); ++i)
      {
        const bool is_end =
          i == line.size() || (line[i] == '#' && !is_quoted && (i == start || line[i - 1] == ' ') &&
                               !is_spreadsheet_error(line.substr(i)));
        if (!is_end && line[i] == '"')
          is_quoted = !is_quoted;
        else if (is_end ||
                 (!is_quoted && (line[i] == separator || (separator == ' ' && line[i] == '\t'))))
          {
            const std::string_view cell = trimmed(line.substr(start, i - start), " \t\x1a\"'");
            if (separator != ' ' || !trimmed(line.substr(start, i - start)).empty())
              cells.push_back(cell);
            start = i + 1;
          }
        if (is_end)
          break;
      }
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
    return cells;
  }

  std::optional<double>
  number_in(const std::string_view cell)
  {
    const auto parse = [](const std::string_view text) -> std::optional<double> {
      double value            = 0;
      const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
      if (text.empty() || end != text.data() + text.size())
        return {};
      return error == std::errc() ? value : std::strtod(std::string(text).c_str(), nullptr);
    };
    if (const std::optional<double> plain = parse(cell))
      return plain;
    for (const char *word : {"na", "n/a", "null", "none"})
      if (boost::iequals(cell, word))
        return NAN;
    if (is_spreadsheet_error(cell))
      return NAN;

    std::string text(cell.substr(boost::starts_with(cell, "+") ? 1 : 0));
    boost::replace_all(text, "\u2212", "-");
    if (const std::size_t comma = text.find(',');
        comma < text.size() - 1 && std::isdigit(static_cast<unsigned char>(text[comma + 1])) != 0)
      text[comma] = '.';
    // Fortran writes D for the exponent.
    std::replace_if(
      text.begin(), text.end(), [](const char c) { return c == 'd' || c == 'D'; }, 'e');
    return parse(text);
  }
} // namespace lbrfd::formats
