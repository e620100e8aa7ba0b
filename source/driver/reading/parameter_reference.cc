#include <lbrfd/driver/reading/keys.h>

#include <boost/algorithm/string/replace.hpp>

#include <optional>
#include <sstream>
#include <utility>

namespace lbrfd
{
  std::string
  parameter_reference()
  {
    const ParameterFile defaults = default_parameters();
    std::ostringstream  page;
    page << "# Parameters\n\nThis page is the output of `lbrfd parameters --markdown`. "
            "[Input syntax](expressions.md) describes files, expressions and lists.\n";
    std::optional<std::string> section;
    for (const KeyDeclaration &key : defaults.declarations())
      {
        const bool is_new = std::exchange(section, key.section) != key.section;
        if (is_new)
          page << "\n## " << (key.section.empty() ? "Top level" : key.section) << "\n\n"
               << (key.section == "Field" ?
                     "A subsection such as `Field c` or `Field eta1, eta2` states [fields of your "
                     "own](fields.md). It takes the keys of "
                     "`Equation` from `Dynamics` on, and may hold `Boundary` subsections.\n" :
                     "| Key | Default | Meaning |\n| --- | --- | --- |\n");
        if (key.section != "Field")
          page << "| `" << key.name << "` | "
               << (key.default_value.empty() ? "none" : '`' + key.default_value + '`') << " | "
               << boost::replace_all_copy(key.description, "*", "\\*") << " |\n";
      }
    return page.str();
  }
} // namespace lbrfd
