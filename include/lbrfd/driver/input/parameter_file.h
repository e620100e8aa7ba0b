#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace lbrfd
{
  /// The first thing that a key changes, in the order in which a run makes them.
  enum class Affects
  {
    space,       ///< the mesh or the element
    equations,   ///< Runs that differ in no such key, and in none before, share their operators.
    integration, ///< the steps or the columns of the history, so it must stay as it is on resuming
    course       ///< only what lies ahead, so it may change on resuming
  };

  struct KeyDeclaration
  {
    /// The section is empty at the top level.
    std::string section, name, default_value, description;
    Affects     affects = Affects::space;
    bool        is_path = false;

    /// Whether giving this key changes what the defaults of the labelled sections mean.
    bool changes_defaults = false;
  };

  /// The value of a key.
  struct Entry
  {
    /// The origin is "case.prm:12: Time/Steps", "--set Time/Steps" or "Time/Steps (default)".
    std::string text, origin;
    bool        is_default = true;

    /// What a relative path is relative to: the file's folder, or else the working directory.
    std::filesystem::path directory;

    /// The bytes of a .npy file that a client holds in memory. The text is then the name under which it is saved.
    std::shared_ptr<const std::string> array = nullptr;
  };

  /**
   * Values in the format of deal.II's ParameterHandler, read more leniently and checked more
   * strictly: see doc/expressions.md. Bad input gives an InputError.
   *
   * A key's path is "Time/Steps", "Dimension" or, in a section that takes a label,
   * "Boundary left, right/Type". A field's section may hold the other labelled ones, as in
   * "Field c/Boundary left/Type".
   */
  class ParameterFile
  {
  public:
    /// `field_section` takes a label too, and stands in for the keys of the same names elsewhere.
    /// Each of `file_sections` takes one as well. None of these exists unless it is given.
    ParameterFile(std::vector<KeyDeclaration> keys,
                  std::vector<std::string>    labelled_sections,
                  std::string                 field_section = "",
                  std::vector<std::string>    file_sections = {});

    void
    read(const std::filesystem::path &file);

    /// Reads the contents of a file with this name.
    void
    read_text(const std::string &text, const std::string &name);

    /// Takes "Section/Key=value", which overrides files whether they are read before or after.
    void
    set(const std::string &assignment);

    /// Gives the key File of a labelled section an array, as the bytes of a .npy file.
    void
    attach(const std::string &path, std::string array);

    /// Whether a file has the name under which such an array is saved.
    static bool
    is_saved_array(const std::filesystem::path &file);

    /// Adds a labelled section, which says something even if it is empty.
    void
    open(const std::string &title);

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

    const std::vector<KeyDeclaration> &
    declarations() const
    {
      return keys;
    }

    /// The labels that were given, in order of appearance, with ", " between their parts. The
    /// section may lie within a field's: "Field c/Boundary".
    std::vector<std::string>
    labels(const std::string &section) const;

    /// The titles of the labelled sections, which say something even if they are empty. Nothing
    /// unless there are fields of the user's own.
    std::vector<std::string>
    titles_of_model() const;

    /**
     * Every path and value, in declaration order. A section that was given no label has "all".
     * With fields of the user's own, whose defaults depend on each other, the keys of fields and
     * of labelled sections appear only if they were given.
     */
    std::vector<std::pair<std::string, std::string>>
    entries() const;

    /// The same with paths that hold in any folder.
    std::vector<std::pair<std::string, std::string>>
    portable_entries() const;

    /// A file with the entries(), which gives the same values from any folder.
    std::string
    print(bool with_descriptions) const;

  private:
    class Reader;

    struct Section
    {
      std::string name, label;

      /// The title of the field's section that holds this one, if any.
      std::string parent = {};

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

    /// Whether there is a field's section, or a key that changes the defaults.
    bool
    has_own_fields() const;

    /// The keys of a section that entries() lists.
    std::vector<const KeyDeclaration *>
    listed_keys(const Section &section) const;

    bool
    names_file(const std::string &section) const;

    /// Whether it is that or the section of a field.
    bool
    is_optional(const std::string &name) const;

    /// An optional section as comment lines, to start from. Nothing if the file has one.
    std::string
    section_template(const std::string &name, const std::string &purpose) const;

    /// All sections, once for each label.
    std::vector<Section>
    sections() const;

    std::vector<KeyDeclaration>                     keys;
    std::map<std::string, std::vector<std::string>> labels_of_section;
    std::string                                     field_section;
    std::vector<std::string>                        file_sections;
    std::map<std::string, Entry>                    from_files, overrides;
    bool                                            skips_unknown_sections = false;
  };
} // namespace lbrfd
