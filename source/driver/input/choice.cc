#include <lbrfd/driver/input/choice.h>
#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>

namespace lbrfd
{
  std::size_t
  parse_choice(const Entry &entry, const std::vector<std::vector<std::string>> &spellings)
  {
    const std::string        typed = input::folded(entry.text);
    std::vector<std::string> all;
    std::string              choices;
    for (std::size_t choice = 0; choice < spellings.size(); ++choice)
      {
        for (const std::string &spelling : spellings[choice])
          {
            if (input::folded(spelling) == typed)
              return choice;
            all.push_back(spelling);
          }
        choices += (choice == 0 ? "" : ", ") + spellings[choice].front();
      }
    throw InputError(entry.origin + ": " + input::cited(entry.text) + " is not one of: " + choices +
                     "; the nearest is '" + all[nearest_spelling(entry.text, all)] + "'");
  }
} // namespace lbrfd
