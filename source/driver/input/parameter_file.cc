#include <lbrfd/driver/input/lists.h>
#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/trim_all.hpp>

#include <algorithm>
#include <sstream>

namespace lbrfd
{
  using namespace input;

  namespace
  {
    constexpr std::size_t max_labels = 1000;

    /// The parts of a label, without quotes and with ", " between them.
    std::string
    tidy_label(const std::string &label)
    {
      std::vector<std::string> parts;
      std::istringstream       stream(label);
      for (std::string part; std::getline(stream, part, ',');)
        {
          part = boost::trim_copy_if(unquoted(part), boost::is_any_of(" \"'\\"));
          if (!part.empty())
            parts.push_back(lower_case(part) == "all" ? "all" : part);
        }
      return parts.empty() ? "all" : boost::join(parts, ", ");
    }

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

  std::string
  ParameterFile::Section::title() const
  {
    return label.empty() ? name : name + ' ' + label;
  }

  std::string
  ParameterFile::Section::path(const std::string &key) const
  {
    return name.empty() ? key : title() + '/' + key;
  }

  ParameterFile::ParameterFile(std::vector<KeyDeclaration> keys,
                               std::vector<std::string>    labelled_sections)
    : keys(std::move(keys))
  {
    for (std::string &name : labelled_sections)
      labels_of_section[std::move(name)] = {};
  }

  ParameterFile::Section
  ParameterFile::find_section(const std::string &title, const std::string &place) const
  {
    const std::string words = boost::trim_fill_copy(title, " ");
    for (const auto &[name, labels] : labels_of_section)
      if (lower_case(words + ' ').rfind(lower_case(name + ' '), 0) == 0)
        {
          const std::string label = tidy_label(words.substr(name.size()));
          for (const std::string &known : labels)
            if (lower_case(known) == lower_case(label))
              return {name, known};
          return {name, label};
        }

    std::vector<std::string> names;
    const std::string        wanted = folded(words);
    for (const KeyDeclaration &key : keys)
      if (!key.section.empty() && std::count(names.begin(), names.end(), key.section) == 0)
        {
          if (folded(key.section) == wanted && labels_of_section.count(key.section) == 0)
            return {key.section, ""};
          names.push_back(key.section);
        }
    if (skips_unknown_sections)
      return {words, ""};
    throw InputError(place + ": unknown subsection " + cited(words) +
                     (names.empty() ?
                        "" :
                        "; the nearest is '" +
                          names[nearest_spelling(words.substr(0, words.find(' ')), names)] + "'"));
  }

  void
  ParameterFile::skip_unknown_sections()
  {
    skips_unknown_sections = true;
  }

  bool
  ParameterFile::is_declared(const Section &section) const
  {
    return section.name.empty() ||
           std::any_of(keys.begin(), keys.end(), [&](const KeyDeclaration &key) {
             return key.section == section.name;
           });
  }

  ParameterFile::Section
  ParameterFile::open_section(const std::string &title, const std::string &place)
  {
    Section section = find_section(title, place);
    if (!section.label.empty())
      {
        std::vector<std::string> &labels = labels_of_section.at(section.name);
        if (std::count(labels.begin(), labels.end(), section.label) == 0)
          labels.push_back(section.label);
        if (labels.size() > max_labels)
          throw InputError(place + ": more than " + std::to_string(max_labels) + " subsections '" +
                           section.name + "'");
      }
    return section;
  }

  const KeyDeclaration &
  ParameterFile::find_key(const Section     &section,
                          const std::string &name,
                          const std::string &place) const
  {
    const std::string wanted = folded(name);
    for (const KeyDeclaration &key : keys)
      if (key.section == section.name && folded(key.name) == wanted)
        return key;

    // Among equally near keys, one in this section wins.
    std::vector<KeyDeclaration> candidates = keys;
    std::stable_partition(candidates.begin(), candidates.end(), [&](const KeyDeclaration &key) {
      return key.section == section.name;
    });
    std::vector<std::string> names(candidates.size());
    std::transform(candidates.begin(),
                   candidates.end(),
                   names.begin(),
                   [](const KeyDeclaration &key) { return folded(key.name); });
    const KeyDeclaration &nearest = candidates.at(nearest_spelling(wanted.substr(0, 100), names));

    const auto where = [](const std::string &title) {
      return title.empty() ? " at the top level" : " in subsection '" + title + "'";
    };
    throw InputError(place + ": there is no key " + cited(boost::trim_copy(name)) +
                     where(section.title()) + "; the nearest is '" + nearest.name + "'" +
                     (nearest.section == section.name ? "" : where(nearest.section)));
  }

  std::pair<ParameterFile::Section, const KeyDeclaration *>
  ParameterFile::find_path(const std::string &path, const std::string &place) const
  {
    const std::size_t slash = path.rfind('/');
    const Section     section =
      slash == std::string::npos ? Section() : find_section(path.substr(0, slash), place);
    return {section, &find_key(section, path.substr(slash + 1), place)};
  }

  void
  ParameterFile::set(const std::string &assignment)
  {
    const std::string              place = "--set " + cited(assignment);
    const std::vector<std::string> lines = decode_lines(assignment, place);
    const std::size_t equals = lines.size() == 1 ? lines[0].find('=') : std::string::npos;
    if (equals == std::string::npos)
      throw InputError(place + ": expected Section/Key=value, on one line");

    if (const std::size_t slash = lines[0].rfind('/', equals);
        slash != std::string::npos && !is_declared(find_section(lines[0].substr(0, slash), place)))
      return;
    const auto [section, key] = find_path(lines[0].substr(0, equals), place);
    if (!section.name.empty())
      open_section(section.title(), place);
    const std::string path = section.path(key->name);
    overrides[path]        = {unquoted(lines[0].substr(equals + 1)),
                              "--set " + path,
                              false,
                              std::filesystem::current_path()};
  }

  void
  ParameterFile::replace(const std::string &path, const std::string &text)
  {
    const auto [section, key]          = find_path(path, path);
    Entry entry                        = get(path);
    entry.text                         = text;
    overrides[section.path(key->name)] = entry;
  }

  Entry
  ParameterFile::get(const std::string &path) const
  {
    const auto [section, key]  = find_path(path, path);
    const std::string declared = section.path(key->name);
    for (const auto *values : {&overrides, &from_files})
      if (const auto found = values->find(declared); found != values->end())
        return found->second;
    return {key->default_value, declared + " (default)", true, std::filesystem::current_path()};
  }

  const KeyDeclaration &
  ParameterFile::declaration(const std::string &path) const
  {
    return *find_path(path, path).second;
  }

  std::vector<std::string>
  ParameterFile::labels(const std::string &section) const
  {
    return labels_of_section.at(section);
  }

  std::vector<ParameterFile::Section>
  ParameterFile::sections() const
  {
    std::vector<Section> all;
    for (const KeyDeclaration &key : keys)
      if (std::none_of(all.begin(), all.end(), [&](const Section &section) {
            return section.name == key.section;
          }))
        {
          if (labels_of_section.count(key.section) == 0)
            all.push_back({key.section, ""});
          else if (labels(key.section).empty())
            all.push_back({key.section, "all"});
          else
            for (const std::string &label : labels(key.section))
              all.push_back({key.section, label});
        }
    return all;
  }

  std::vector<std::pair<std::string, std::string>>
  ParameterFile::entries() const
  {
    std::vector<std::pair<std::string, std::string>> all;
    for (const Section &section : sections())
      for (const KeyDeclaration &key : keys)
        if (key.section == section.name)
          all.emplace_back(section.path(key.name), get(section.path(key.name)).text);
    return all;
  }

  std::string
  ParameterFile::print(const bool with_descriptions) const
  {
    std::string text;
    for (const Section &section : sections())
      {
        const std::string indent = section.name.empty() ? "" : "  ";
        std::size_t       width  = 0;
        for (const KeyDeclaration &key : keys)
          if (key.section == section.name && !with_descriptions)
            width = std::max(width, key.name.size());

        std::string body;
        for (const KeyDeclaration &key : keys)
          if (key.section == section.name)
            {
              if (with_descriptions && !key.description.empty())
                body += comment(key.description, indent);
              const Entry entry = get(section.path(key.name));
              std::string line  = indent + "set " + key.name;
              line.append(width - std::min(width, key.name.size()), ' ');
              line += " = " + escaped(key.is_path ? absolute_path(entry) : entry.text);
              body += boost::trim_right_copy(line) + '\n';
            }

        // A comment starts with a blank line, which the first in a section does without.
        boost::trim_left_if(body, boost::is_any_of("\n"));
        text += text.empty() ? "" : "\n";
        text += section.name.empty() ?
                  body :
                  "subsection " + escaped(section.title()) + '\n' + body + "end\n";
      }
    return text;
  }
} // namespace lbrfd
