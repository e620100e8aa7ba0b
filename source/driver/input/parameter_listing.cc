#include <lbrfd/driver/input/lists.h>
#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/driver/input/text.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <sstream>
#include <utility>

namespace lbrfd
{
  using namespace input;

  namespace
  {
    /// The path, or each path of a list that it starts with, as seen from any folder.
    std::string
    absolute_path(const Entry &entry)
    {
      const auto absolute = [&](const std::string &path) {
        return path.empty() ? path : (entry.directory / path).string();
      };

      const std::vector<List> lists = find_lists(entry, true);
      if (lists.empty() || lists[0].begin > 0)
        return absolute(entry.text);

      std::vector<std::string> paths = lists[0].alternatives;
      std::transform(paths.begin(), paths.end(), paths.begin(), absolute);
      const std::size_t n_braces = lists[0].is_joint ? 2 : 1;
      return std::string(n_braces, '{') + boost::join(paths, " | ") +
             entry.text.substr(lists[0].end - n_braces);
    }

    /// The text as comment lines of about 100 columns.
    std::string
    comment(const std::string &text, const std::string &indent)
    {
      std::string        result, line;
      std::istringstream words(text);
      for (std::string word; words >> word; line += ' ' + word)
        if (line.empty() || line.size() + word.size() >= 100)
          result += std::exchange(line, indent + '#').append("\n");
      return result + line + '\n';
    }
  } // namespace

  bool
  ParameterFile::has_own_fields() const
  {
    return !labels(field_section).empty() ||
           std::any_of(keys.begin(), keys.end(), [&](const KeyDeclaration &key) {
             return key.changes_defaults &&
                    get(Section{key.section, ""}.path(key.name)).text != key.default_value;
           });
  }

  std::vector<ParameterFile::Section>
  ParameterFile::sections() const
  {
    std::vector<Section>     all;
    std::vector<std::string> names;
    for (const KeyDeclaration &key : keys)
      if (std::count(names.begin(), names.end(), key.section) == 0)
        names.push_back(key.section);

    for (const std::string &name : names)
      {
        if (labels_of_section.count(name) == 0)
          all.push_back({name, ""});
        else if (labels(name).empty() && !is_optional(name) && !has_own_fields())
          all.push_back({name, "all"});
        for (const std::string &label : labels(name))
          {
            const std::string title = all.emplace_back(Section{name, label}).title();
            for (const std::string &inner : names)
              for (const std::string &inner_label : labels(Section{inner, "", title}.title()))
                all.push_back({inner, inner_label, title});
          }
      }
    return all;
  }

  std::vector<std::string>
  ParameterFile::titles_of_model() const
  {
    std::vector<std::string> titles;
    for (const Section &section : sections())
      if (!section.label.empty() && has_own_fields() && !names_file(section.name))
        titles.push_back(section.title());
    return titles;
  }

  std::vector<const KeyDeclaration *>
  ParameterFile::listed_keys(const Section &section) const
  {
    const auto is_replaced = [&](const KeyDeclaration &key) {
      return !labels(field_section).empty() &&
             std::any_of(keys.begin(), keys.end(), [&](const KeyDeclaration &other) {
               return other.section == field_section && other.name == key.name &&
                      other.affects == key.affects;
             });
    };
    const bool lists_defaults =
      section.label.empty() || names_file(section.name) || !has_own_fields();

    std::vector<const KeyDeclaration *> listed;
    for (const KeyDeclaration &key : keys)
      if (key.section == section.name &&
          ((lists_defaults && !is_replaced(key)) || !get(section.path(key.name)).is_default))
        listed.push_back(&key);
    return listed;
  }

  std::vector<std::pair<std::string, std::string>>
  ParameterFile::entries() const
  {
    std::vector<std::pair<std::string, std::string>> all;
    for (const Section &section : sections())
      for (const KeyDeclaration *key : listed_keys(section))
        all.emplace_back(section.path(key->name), get(section.path(key->name)).text);
    return all;
  }

  std::vector<std::pair<std::string, std::string>>
  ParameterFile::portable_entries() const
  {
    std::vector<std::pair<std::string, std::string>> all = entries();
    for (auto &[path, text] : all)
      if (declaration(path).is_path)
        text = absolute_path(get(path));
    return all;
  }

  std::string
  ParameterFile::section_template(const std::string &name, const std::string &purpose) const
  {
    if (name.empty() || !labels(name).empty())
      return "";
    std::string text = "\n# For " + purpose +
                       ", write one such subsection for each:\n# subsection " + name + " NAME\n";
    for (const KeyDeclaration &key : keys)
      if (key.section == name)
        text += boost::trim_right_copy("#   set " + key.name + " = " + key.default_value) + '\n';
    return text + "# end\n";
  }

  std::string
  ParameterFile::print(const bool with_descriptions) const
  {
    const std::vector<Section> all = sections();

    std::string text;
    for (std::size_t s = 0; s < all.size(); ++s)
      {
        const Section                            &section = all[s];
        const std::string                         outer   = section.parent.empty() ? "" : "  ";
        const std::string                         indent = section.name.empty() ? "" : outer + "  ";
        const std::vector<const KeyDeclaration *> listed = listed_keys(section);

        std::size_t width = 0;
        for (const KeyDeclaration *key : listed)
          width = with_descriptions ? 0 : std::max(width, key->name.size());

        std::string body;
        for (const KeyDeclaration *key : listed)
          {
            if (with_descriptions && !key->description.empty())
              body += comment(key->description, indent);
            const Entry entry = get(section.path(key->name));
            std::string line  = indent + "set " + key->name;
            line.append(width - std::min(width, key->name.size()), ' ');
            line +=
              " = " + escaped(key->is_path && !entry.array ? absolute_path(entry) : entry.text);
            body += boost::trim_right_copy(line) + '\n';
          }
        // A comment starts with a blank line, which the first in a section does without.
        boost::trim_left_if(body, boost::is_any_of("\n"));

        text += text.empty() || !outer.empty() ? "" : "\n";
        if (!section.name.empty())
          text +=
            outer + "subsection " + escaped(Section{section.name, section.label}.title()) + '\n';
        text += body;
        text += outer.empty() ? "" : outer + "end\n";
        if (!section.name.empty() && (s + 1 == all.size() || all[s + 1].parent.empty()))
          text += "end\n";
      }
    if (!with_descriptions)
      return text;
    for (const std::string &name : file_sections)
      text += section_template(name, "a function from a file");
    return text + section_template(field_section, "several fields");
  }
} // namespace lbrfd
