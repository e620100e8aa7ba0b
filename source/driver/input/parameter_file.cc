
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

    const std::string prefix_of_arrays = "lbrfd-array-";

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

  } // namespace

  std::string
  ParameterFile::Section::title() const
  {
    return (parent.empty() ? "" : parent + '/') + (label.empty() ? name : name + ' ' + label);
  }

  std::string
  ParameterFile::Section::path(const std::string &key) const
  {
    return name.empty() ? key : title() + '/' + key;
  }

  ParameterFile::ParameterFile(std::vector<KeyDeclaration> keys,
                               std::vector<std::string>    labelled_sections,
                               std::string                 field_section,
                               std::vector<std::string>    file_sections)
    : keys(std::move(keys))
    , field_section(std::move(field_section))
    , file_sections(std::move(file_sections))
  {
    labelled_sections.insert(
      labelled_sections.end(), this->file_sections.begin(), this->file_sections.end());
    if (!this->field_section.empty())
      labelled_sections.push_back(this->field_section);
    for (std::string &name : labelled_sections)
      labels_of_section[std::move(name)] = {};
  }

  bool
  ParameterFile::names_file(const std::string &section) const
  {
    return std::count(file_sections.begin(), file_sections.end(), section) > 0;
  }

  bool
  ParameterFile::is_optional(const std::string &name) const
  {
    return !name.empty() && (name == field_section || names_file(name));
  }

  ParameterFile::Section
  ParameterFile::find_section(const std::string &title, const std::string &place) const
  {
    if (!title.empty() && labels_of_section.count(title) == 0 &&
        std::any_of(keys.begin(), keys.end(), [&](const KeyDeclaration &key) {
          return key.section == title;
        }))
      return {title, ""};

    const std::string words       = boost::trim_fill_copy(title, " ");
    const auto        starts_with = [&](const std::string &name) {
      return !name.empty() && lower_case(words + ' ').rfind(lower_case(name + ' '), 0) == 0;
    };

    // A plugin's section may have a name that starts as a field's does.
    std::vector<std::string> names;
    const std::string        wanted = folded(words);
    for (const KeyDeclaration &key : keys)
      if (!key.section.empty() && std::count(names.begin(), names.end(), key.section) == 0)
        {
          if (folded(key.section) == wanted && labels_of_section.count(key.section) == 0)
            return {key.section, ""};
          names.push_back(key.section);
        }

    const auto with_known_label = [&](Section section) {
      for (const std::string &known : labels(Section{section.name, "", section.parent}.title()))
        if (lower_case(known) == lower_case(section.label))
          section.label = known;
      return section;
    };
    if (const std::size_t slash = words.find('/');
        starts_with(field_section) && slash != std::string::npos)
      {
        Section inner = find_section(words.substr(slash + 1), place);
        inner.parent  = find_section(words.substr(0, slash), place).title();
        if (inner.label.empty() || is_optional(inner.name))
          throw InputError(place + ": subsection " + cited(words.substr(slash + 1)) +
                           " starts within " + cited(inner.parent) + ", which has no 'end'");
        return with_known_label(inner);
      }
    for (const std::string &name : names)
      if (labels_of_section.count(name) > 0 && starts_with(name))
        return with_known_label({name, tidy_label(words.substr(name.size()))});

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
    if (skips_unknown_sections && !section.label.empty() && is_optional(section.name))
      return false;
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
        if (!section.parent.empty())
          open_section(section.parent, place);
        std::vector<std::string> &labels =
          labels_of_section[Section{section.name, "", section.parent}.title()];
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
    // The program itself asks for thousands of keys, and spells them as they are declared.
    for (const KeyDeclaration &key : keys)
      if (key.name == name && key.section == section.name)
        return key;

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
  ParameterFile::attach(const std::string &path, std::string array)
  {
    const std::string place = "--set " + cited(path);
    if (!is_declared(find_section(path.substr(0, path.rfind('/')), place)))
      return;
    const auto [section, key] = find_path(path, place);
    if (!key->is_path || !names_file(section.name))
      throw InputError(place + ": only Data and Table take an array");

    const std::string name = prefix_of_arrays + section.label + ".npy";
    if (const std::string declared = section.path(key->name); get(declared).is_default)
      set(declared + '=' + name);
    replace(path, name);
    overrides[section.path(key->name)].array = std::make_shared<std::string>(std::move(array));
  }

  bool
  ParameterFile::is_saved_array(const std::filesystem::path &file)
  {
    return file.filename().string().rfind(prefix_of_arrays, 0) == 0 && file.extension() == ".npy";
  }

  void
  ParameterFile::open(const std::string &title)
  {
    if (const std::string place = "--set " + cited(title); is_declared(find_section(title, place)))
      open_section(title, place);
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
    const auto found = labels_of_section.find(section);
    return found == labels_of_section.end() ? std::vector<std::string>() : found->second;
  }
} // namespace lbrfd
