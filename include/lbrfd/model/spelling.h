#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

namespace lbrfd
{
  /// Lowers ASCII letters, whatever the locale.
  inline std::string
  lower_case(std::string text)
  {
    for (char &c : text)
      if (c >= 'A' && c <= 'Z')
        c += 'a' - 'A';
    return text;
  }

  /// Levenshtein's distance: the fewest insertions, deletions and changes that turn `a` into `b`.
  inline std::size_t
  edit_distance(const std::string &a, const std::string &b)
  {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char c : a)
      {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 0; j < b.size(); ++j)
          {
            const std::size_t changed = diagonal + (c == b[j] ? 0 : 1);
            diagonal                  = row[j + 1];
            row[j + 1]                = std::min({changed, row[j] + 1, diagonal + 1});
          }
      }
    return row.back();
  }

  /// The index of the candidate spelt most like `word`, ignoring case. A common start breaks ties.
  inline std::size_t
  nearest_spelling(const std::string &word, const std::vector<std::string> &candidates)
  {
    const std::string                                   typed = lower_case(word);
    std::vector<std::pair<std::size_t, std::ptrdiff_t>> distances(candidates.size());
    for (std::size_t i = 0; i < candidates.size(); ++i)
      {
        const std::string known = lower_case(candidates[i]);
        const auto        difference =
          std::mismatch(typed.begin(), typed.end(), known.begin(), known.end());
        distances[i] = {edit_distance(typed, known), typed.end() - difference.first};
      }
    return std::min_element(distances.begin(), distances.end()) - distances.begin();
  }
} // namespace lbrfd
