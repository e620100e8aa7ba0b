#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace lbrfd
{
  struct KeyDeclaration
  {
    /// The section is empty at the top level.
    std::string section, name, default_value, description;
    bool        is_path = false;
  };

  /// The value of a key.
  struct Entry
  {
    /// The origin is "case.prm:12: Time/Steps", "--set Time/Steps" or "Time/Steps (default)".
    std::string text, origin;
    bool        is_default = true;

    /// What a relative path is relative to: the file's folder, or else the working directory.
    std::filesystem::path directory;
  };

  /**
   * Values in the format of deal.II's ParameterHandler, read more leniently and checked more
   * strictly: see doc/expressions.md. Bad input gives an InputError.
   *
   * A key's path is "Time/Steps", "Dimension" or, in a section that takes a label,
   * "Boundary left, right/Type".
   */
  class ParameterFile
  {
  public:
    ParameterFile(std::vector<KeyDeclaration> keys, std::vector<std::string> labelled_sections);

    void
    read(const std::filesystem::path &file);

    /// Reads the contents of a file with this name.
    void
    read_text(const std::string &text, const std::string &name);

    /// Takes "Section/Key=value", which overrides files whether they are read before or after.
    void
    set(const std::string &assignment);

    /// For a first look at a file whose plugin has yet to declare its subsection.
    void
    skip_unknown_sections();

    /// Changes a value, and keeps its origin.
    void
    replace(const std::string &path, const std::string &text);

    Entry
    get(const std::string &path) const;

    const KeyDeclaration &
    declaration(const std::string &path) const;

    /// The labels that were given, in order of appearance, with ", " between their parts.
    std::vector<std::string>
    labels(const std::string &section) const;

    /// Every path and value, in declaration order. A section that was given no label has "all".
    std::vector<std::pair<std::string, std::string>>
    entries() const;

    /// A file with the entries(), which gives the same values from any folder.
    std::string
    print(bool with_descriptions) const;

  private:
    class Reader;

    struct Section
    {
      std::string name, label;

      std::string
      title() const;

      std::string
      path(const std::string &key) const;
    };

    /// The section with this title as typed. Messages start with `place`.
    Section
    find_section(const std::string &title, const std::string &place) const;

    bool
    is_declared(const Section &section) const;

    /// The same as find_section(), and remembers a new label.
    Section
    open_section(const std::string &title, const std::string &place);

    const KeyDeclaration &
    find_key(const Section &section, const std::string &name, const std::string &place) const;

    std::pair<Section, const KeyDeclaration *>
    find_path(const std::string &path, const std::string &place) const;

    /// All sections, once for each label.
    std::vector<Section>
    sections() const;

    std::vector<KeyDeclaration>                     keys;
    std::map<std::string, std::vector<std::string>> labels_of_section;
    std::map<std::string, Entry>                    from_files, overrides;
    bool                                            skips_unknown_sections = false;
  };
} // namespace lbrfd
