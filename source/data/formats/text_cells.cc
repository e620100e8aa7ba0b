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
    constexpr std::string_view decimal_digits = "0123456789";

    std::string_view
    trimmed(std::string_view text, const std::string_view characters = " \t\x1a")
    {
      text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
      return text.substr(0, text.find_last_not_of(characters) + 1);
    }

    /// Whether a mark is surely no comment: it ends as #VALUE! or #NAME? does, or is like #N/A.
    bool
    is_plain_error(const std::string_view mark)
    {
      return !mark.empty() && (mark.back() == '!' || mark.back() == '?' || mark == "#NV" ||
                               mark.find('/') < mark.size());
    }

    /// The first word of a line may well be a comment in capitals, such as #TITLE.
    bool
    starts_comment(const std::string_view line, const std::size_t at)
    {
      const std::string_view mark = spreadsheet_mark(line.substr(at));
      return mark.empty() || (trimmed(line.substr(0, at)).empty() && !is_plain_error(mark));
    }

    std::optional<double>
    plain_number(const std::string_view text)
    {
      double value            = 0;
      const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
      if (text.empty() || end != text.data() + text.size())
        return {};
      return error == std::errc() ? value : std::strtod(std::string(text).c_str(), nullptr);
    }

    std::optional<double>
    number_in(const std::string_view cell)
    {
      if (const std::optional<double> plain = plain_number(cell))
        return plain;

      std::string text(cell.substr(boost::starts_with(cell, "+") ? 1 : 0));
      boost::replace_all(text, "\u2212", "-");
      if (const std::size_t comma = text.find(',');
          comma > 0 && comma < text.size() &&
          text.find_first_of(decimal_digits, comma) == comma + 1)
        text[comma] = '.';
      // Fortran writes D for the exponent.
      std::replace_if(
        text.begin(), text.end(), [](const char c) { return c == 'd' || c == 'D'; }, 'e');
      if (const std::optional<double> respelt = plain_number(text))
        return respelt;

      for (const char *word : {"na", "<na>", "n/a", "null", "none"})
        if (boost::iequals(cell, word))
          return NAN;
      const std::size_t      decimals = cell.find_last_of(".,");
      const std::string_view whole = decimals + 1 < cell.size() ? cell.substr(0, decimals) : cell;
      for (const char sign : {',', '.', ' ', '\''})
        if (has_thousands(cell, sign) || has_thousands(whole, sign))
          return NAN;
      if (!spreadsheet_mark(cell).empty())
        return NAN;
      return {};
    }
  } // namespace

  std::string_view
  spreadsheet_mark(const std::string_view text)
  {
    const std::string_view word = text.substr(0, text.find_first_of(" \t,;|"));
    const bool             is_mark =
      word.size() > 2 && word[0] == '#' &&
      std::none_of(word.begin(), word.end(), [&](const char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9' && word.back() != '!');
      });
    return is_mark ? word : "";
  }

  bool
  has_thousands(std::string_view text, const char sign)
  {
    text.remove_prefix(std::min(text.find_first_not_of("+-"), text.size()));
    // Counted from the end, each fourth character is the sign.
    for (std::size_t i = 0; i < text.size(); ++i)
      if ((text.size() - i) % 4 == 0 ? text[i] != sign : text[i] < '0' || text[i] > '9')
        return false;
    return text.size() > 4 && text[0] != '0' && text[0] != sign;
  }

  TableCells
  split_cells(const std::string_view line, const char separator)
  {
    TableCells cells;
    for (std::size_t start = 0, i = 0; i <= line.size(); ++i)
      {
        const auto cell_so_far = [&] { return trimmed(line.substr(start, i - start)); };
        const bool is_end =
          i == line.size() ||
          (line[i] == '#' && (i == start || line[i - 1] == ' ' || line[i - 1] == '\t') &&
           starts_comment(line, i));
        if (is_end || line[i] == separator || (separator == ' ' && line[i] == '\t'))
          {
            if (const std::string_view cell = cell_so_far(); separator != ' ' || !cell.empty())
              {
                const std::string_view text = trimmed(cell, " \t\"'");
                cells.push_back({text, text.size() < cell.size(), number_in(text)});
              }
            if (is_end)
              break;
            start = i + 1;
          }
        // A quote opens a cell or doubles another. Any other is a mark of inches.
        else if (line[i] == '"' && (cell_so_far().empty() || line[i - 1] == '"'))
          if (const std::size_t close = line.find('"', i + 1); close < line.size())
            i = close;
      }
    return cells;
  }
} // namespace lbrfd::formats
