#include <lbrfd/driver/input/lists.h>
#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>

namespace lbrfd::input
{
  namespace
  {
    /// Cuts at each `|` that is not part of the operator `||`.
    std::vector<std::string>
    alternatives(const std::string &text)
    {
      std::vector<std::string> parts;
      std::size_t              start = 0;
      for (std::size_t i = 0; i <= text.size(); ++i)
        if (text.compare(i, 2, "||") == 0)
          ++i;
        else if (i == text.size() || text[i] == '|')
          {
            parts.push_back(unquoted(text.substr(start, i - start)));
            start = i + 1;
          }
      return parts;
    }
  } // namespace

  std::vector<List>
  find_lists(const Entry &entry, const bool is_path)
  {
    const std::string &text = entry.text;
    std::vector<List>  lists;
    if (is_path && text.find('|') == std::string::npos)
      return lists;

    for (std::size_t begin = text.find_first_of("{}"); begin != std::string::npos;)
      {
        const std::size_t n_braces = text.compare(begin, 2, "{{") == 0 ? 2 : 1;
        const std::size_t close    = text.find_first_of("{}", begin + n_braces);
        if (text[begin] == '}' || close == std::string::npos ||
            text.compare(close, n_braces, "}}", n_braces) != 0)
          throw InputError(entry.origin + ": the braces in " + cited(text) +
                           " do not match; a list is {a|b|c} or {{a|b|c}}, and lists do not nest");

        const List list{begin,
                        close + n_braces,
                        n_braces == 2,
                        alternatives(text.substr(begin + n_braces, close - begin - n_braces))};
        if (list.alternatives.size() > 1)
          lists.push_back(list);
        else if (!is_path)
          {
            // As {8,16,32} it would pass for the cells in each direction.
            if (list.alternatives[0].find(',') != std::string::npos)
              throw InputError(entry.origin +
                               ": the values of a list are separated by '|', as in {a|b|c}");
            lists.push_back(list);
          }
        begin = text.find_first_of("{}", list.end);
      }
    return lists;
  }
} // namespace lbrfd::input
