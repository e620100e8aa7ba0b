#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/driver/input/text.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/trim.hpp>

#include <utility>

namespace lbrfd
{
  using namespace input;

  /// Carries out the statements of one file.
  class ParameterFile::Reader
  {
  public:
    /// `parent` is the reader of the file that includes this one, if any.
    Reader(ParameterFile &parameters, const std::string &name, Reader *parent)
      : parameters(parameters)
      , name(name)
      , directory((std::filesystem::current_path() / name).parent_path())
      , parent(parent)
      , section(parent != nullptr ? parent->section : Section())
    {
    }

    void
    read(const std::string &bytes)
    {
      std::string  statement;
      unsigned int line_number = 0;
      bool         continues   = false;
      for (const std::string &line : decode_lines(bytes, name))
        {
          ++line_number;
          if (!continues)
            place = name + ':' + std::to_string(line_number);

          const std::string text = boost::trim_copy(without_comment(line));
          if (text.empty() && line.find('#') != std::string::npos)
            continue;
          continues = !text.empty() && text.back() == '\\';
          statement += text.substr(0, text.size() - continues);
          if (!continues && !statement.empty())
            execute(boost::trim_copy(std::exchange(statement, "")));
        }

      if (continues)
        fail("the file ends after a '\\' that continues this line");
      if (!opened.empty())
        throw InputError(opened.back().place + ": subsection " + cited(section.title()) +
                         " has no 'end' before the file ends at line " +
                         std::to_string(line_number));
    }

  private:
    void
    execute(const std::string &statement)
    {
      const std::size_t gap     = std::min(statement.find_first_of(" \t"), statement.size());
      const std::string command = lower_case(statement.substr(0, gap));
      const std::string rest    = boost::trim_copy(statement.substr(gap));
      if (command == "set")
        assign(rest);
      else if (command == "subsection")
        enter(rest);
      else if (command == "end" && rest.empty())
        leave();
      else if (command == "include")
        include(unquoted(rest));
      else
        fail("cannot read " + cited(statement) +
             "; expected 'set Key = value', 'subsection Name', 'end' or 'include file'");
    }

    void
    assign(const std::string &assignment)
    {
      const std::size_t equals = assignment.find('=');
      if (equals == std::string::npos)
        fail("'=' is missing in " + cited("set " + assignment));
      if (!parameters.is_declared(section))
        return;
      const std::string path =
        section.path(parameters.find_key(section, assignment.substr(0, equals), place).name);

      // A file may override what it has included, but not itself or the file that includes it.
      for (const Reader *reader = this; reader != nullptr; reader = reader->parent)
        if (const auto earlier = reader->place_of_key.find(path);
            earlier != reader->place_of_key.end())
          fail(path + " is set twice, here and at " + earlier->second);
      place_of_key[path]          = place;
      parameters.from_files[path] = {
        unquoted(assignment.substr(equals + 1)), place + ": " + path, false, directory};
    }

    void
    enter(const std::string &title)
    {
      const bool is_in_field = !section.label.empty() && section.name == parameters.field_section;
      if (!section.name.empty() && !is_in_field)
        fail(
          "subsection " + cited(title) + " starts within " + cited(section.title()) +
          (opened.empty() ? "" : ", which starts at " + opened.back().place + " and has no 'end'"));
      opened.push_back({section, place});
      section = parameters.open_section(is_in_field ? section.title() + '/' + title : title, place);
    }

    void
    leave()
    {
      if (opened.empty())
        fail("this 'end' closes no subsection");
      section = opened.back().outer;
      opened.pop_back();
    }

    void
    include(const std::string &file)
    {
      constexpr unsigned int max_includes = 50;

      Reader *root = this;
      while (root->parent != nullptr)
        root = root->parent;
      if (++root->n_includes > max_includes)
        fail("more than " + std::to_string(max_includes) +
             " files are included; does one include itself?");

      const std::filesystem::path path = std::filesystem::path(name).parent_path() / file;
      Reader(parameters, path.string(), this).read(read_bytes(path, place + ": "));
    }

    [[noreturn]] void
    fail(const std::string &cause) const
    {
      throw InputError(place + ": " + cause);
    }

    ParameterFile              &parameters;
    const std::string           name;
    const std::filesystem::path directory;
    Reader *const               parent;

    /// A section that this file has opened: where, and within which.
    struct Opening
    {
      Section     outer;
      std::string place;
    };

    Section                            section;
    std::vector<Opening>               opened;
    std::string                        place;
    std::map<std::string, std::string> place_of_key;
    unsigned int                       n_includes = 0;
  };

  void
  ParameterFile::read(const std::filesystem::path &file)
  {
    read_text(read_bytes(file, ""), file.string());
  }

  void
  ParameterFile::read_text(const std::string &text, const std::string &name)
  {
    Reader(*this, name, nullptr).read(text);
  }
} // namespace lbrfd
