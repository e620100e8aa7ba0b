#include <lbrfd/driver/examples.h>
#include <lbrfd/driver/reading/keys.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/spelling.h>
#include <lbrfd/output/file.h>

#include <boost/format.hpp>
#include <dlfcn.h>

#include <fstream>

namespace lbrfd
{
  namespace
  {
    namespace fs = std::filesystem;

    /// The build and Python's wheel have them beside the library.
    fs::path
    folder_of_examples()
    {
      Dl_info library{};
      dladdr(reinterpret_cast<void *>(&folder_of_examples), &library);
      std::error_code error;
      const fs::path  home      = fs::canonical(library.dli_fname, error).parent_path();
      const fs::path  installed = (home / LBRFD_LIBRARY_TO_EXAMPLES).lexically_normal();
      for (const fs::path &folder : {home / "lbrfd-examples", installed})
        if (fs::is_directory(folder, error))
          return folder;
      throw InputError("the examples are not installed in " + installed.string());
    }

    /// By their folder, and then by their name.
    std::vector<fs::path>
    example_files()
    {
      std::vector<fs::path> files;
      for (const fs::directory_entry &entry :
           fs::recursive_directory_iterator(folder_of_examples()))
        if (entry.path().extension() == ".prm")
          files.push_back(entry.path());
      std::sort(files.begin(), files.end(), [](const fs::path &a, const fs::path &b) {
        return std::pair(a.parent_path(), a.stem()) < std::pair(b.parent_path(), b.stem());
      });
      return files;
    }

    /// Of the comment that starts a file.
    std::string
    first_sentence(const fs::path &file)
    {
      std::ifstream stream(file);
      std::string   comment;
      for (std::string line; std::getline(stream, line) && line.rfind("# ", 0) == 0;)
        comment += line.substr(2) + ' ';
      const std::size_t end = comment.find(". ");
      return comment.substr(0, end == std::string::npos ? end : end + 1);
    }

    /// The file itself, what it reads, and the geometries of its meshes, as seen from its folder.
    std::vector<fs::path>
    parts_of(const fs::path &example)
    {
      ParameterFile parameters = default_parameters();
      parameters.read(example);
      std::vector<fs::path> parts{example.filename()};
      for (const auto &[key, value] : parameters.entries())
        if (parameters.declaration(key).is_path && !value.empty())
          {
            parts.emplace_back(value);
            if (const fs::path geometry = fs::path(value).replace_extension(".geo");
                fs::exists(example.parent_path() / geometry))
              parts.push_back(geometry);
          }
      return parts;
    }
  } // namespace

  std::string
  list_examples()
  {
    std::string text;
    fs::path    group = folder_of_examples();
    for (const fs::path &file : example_files())
      {
        if (std::exchange(group, file.parent_path()) != file.parent_path())
          text += '\n' + group.filename().string() + ":\n";
        text += (boost::format("  %-22s %s\n") % file.stem().string() % first_sentence(file)).str();
      }
    return text + "\nTo copy one into this folder: lbrfd examples NAME\n";
  }

  fs::path
  find_example(const std::string &name)
  {
    const std::vector<fs::path> files = example_files();
    std::vector<std::string>    names;
    names.reserve(files.size());
    for (const fs::path &file : files)
      names.push_back(file.stem());
    const std::size_t nearest = nearest_spelling(fs::path(name).stem(), names);
    if (names[nearest] != fs::path(name).stem())
      throw InputError("there is no example '" + name + "'; the nearest is '" + names[nearest] +
                       "'. See: lbrfd examples");

    return files[nearest];
  }

  std::string
  copy_example(const std::string &name, const fs::path &folder)
  {
    const fs::path              example = find_example(name), source = example.parent_path();
    const std::vector<fs::path> parts = parts_of(example);
    for (const fs::path &part : parts)
      if (std::error_code error; fs::exists(fs::symlink_status(folder / part, error)) &&
                                 read_file(folder / part) != read_file(source / part))
        throw InputError(
          (folder / part).lexically_normal().string() +
          " is there already, and differs from the example; move it, or name another folder");

    std::string text;
    for (const fs::path &part : parts)
      {
        const fs::path  target = (folder / part).lexically_normal();
        std::error_code error;
        fs::create_directories(fs::absolute(target).parent_path(), error);
        if (!error && fs::copy_file(source / part, target, fs::copy_options::skip_existing, error))
          fs::permissions(target, fs::perms::owner_write, fs::perm_options::add, error);
        if (error)
          throw InputError("cannot write " + target.string() + ": " + error.message());
        text += "Copied " + target.string() + '\n';
      }
    return text + "To run it: lbrfd " + (folder / parts[0]).lexically_normal().string() + '\n';
  }
} // namespace lbrfd
