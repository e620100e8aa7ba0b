#include <lbrfd/exceptions.h>
#include <lbrfd/output/directory.h>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <optional>
#include <regex>
#include <sstream>

namespace lbrfd
{
  namespace fs = std::filesystem;

  namespace
  {
    /// Also the lock of the folder.
    const std::string list_name = ".lbrfd-files";

    fs::path
    partial(const fs::path &path)
    {
      return path.parent_path() / ("." + path.filename().string() + ".partial");
    }

    bool
    is_present(const fs::path &path)
    {
      std::error_code error;
      return fs::exists(fs::symlink_status(path, error));
    }

    std::set<std::string>
    listed_names(const fs::path &folder)
    {
      std::set<std::string> names;
      std::ifstream         list(folder / list_name);
      for (std::string name; std::getline(list, name);)
        if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos)
          names.insert(name);
      return names;
    }

    /// A run that failed before its first checkpoint has nothing to go on from, and counts as over.
    bool
    holds_unfinished_run(const fs::path &folder)
    {
      if (listed_names(folder).empty())
        return false;
      const auto summary =
        nlohmann::json::parse(std::ifstream(folder / "summary.json"), nullptr, false);
      if (!summary.is_object())
        return true;
      const auto status = summary.value("status", nlohmann::json("finished"));
      return status == "interrupted" ||
             (status == "failed" && is_present(folder / checkpoint_name));
    }

    void
    check_folder(const fs::path &folder, const Reuse reuse)
    {
      const auto refuse = [&](const std::string &cause) {
        throw InputError(folder.string() + ": " + cause);
      };
      fs::path existing = fs::absolute(folder);
      while (!is_present(existing))
        existing = existing.parent_path();
      if (!fs::is_directory(existing) || access(existing.c_str(), W_OK | X_OK) != 0)
        refuse("cannot write results there: " + existing.string() + " is not a writable folder");
      if (!is_present(folder))
        return;

      if (is_present(folder / list_name) && !File(folder / list_name, O_RDWR).try_lock())
        refuse("another run is writing to this folder; choose another with --output");
      if (reuse == Reuse::if_finished && holds_unfinished_run(folder))
        refuse("this folder holds an unfinished run; continue it with --resume, or replace it with "
               "--overwrite");

      static const std::regex ours(
        R"(summary\.json|history\.csv|study\.(csv|tex)|parameters\.prm|log\.txt|report\.html|solution\.pvd|)"
        R"(lbrfd-array-.+\.npy|solution-[0-9.]+p?vtu|line-[0-9]+-[0-9]{4,}\.csv|checkpoint(\.previous)?\.bin)");
      const std::set<std::string> listed = listed_names(folder);
      for (const fs::directory_entry &entry : fs::directory_iterator(folder))
        if (const std::string name = entry.path().filename();
            std::regex_match(name, ours) && listed.count(name) == 0)
          refuse("lbrfd did not write the file " + name +
                 " and will not replace it; move it, or choose another folder with --output");
    }

    void
    remove_listed(const fs::path &folder, const std::string &name)
    {
      const fs::path  path = folder / name;
      std::error_code not_empty;
      if (fs::is_directory(fs::symlink_status(path, not_empty)))
        {
          for (const std::string &inner : listed_names(path))
            remove_listed(path, inner);
          fs::remove(path / list_name, not_empty);
        }
      fs::remove(path, not_empty);
      fs::remove(partial(path), not_empty);
    }

    /// The summary comes last, as it says that the others are whole. A user's own file stays.
    void
    move_listed(const fs::path &from, const fs::path &to)
    {
      const std::set<std::string> listed = listed_names(from);
      std::vector<std::string>    in_order(listed.begin(), listed.end());
      std::stable_partition(in_order.begin(), in_order.end(), [](const std::string &name) {
        return name != "summary.json";
      });
      fs::create_directories(to);
      File list(to / list_name, O_WRONLY | O_CREAT | O_APPEND);
      for (const std::string &name : in_order)
        if (fs::is_directory(from / name))
          {
            list.write(name + '\n');
            move_listed(from / name, to / name);
          }
        else if (!is_present(to / name))
          {
            list.write(name + '\n');
            if (is_present(from / name))
              fs::rename(from / name, to / name);
          }
    }

    /// Fills a hidden file beside `path` and renames it. If the filling fails,
    /// it leaves none behind.
    void
    write_atomically(const fs::path &path, const std::string_view content)
    {
      try
        {
          File file(partial(path), O_WRONLY | O_CREAT | O_TRUNC);
          file.write(content);
          file.close();
        }
      catch (const RunError &)
        {
          std::error_code ignored;
          fs::remove(partial(path), ignored);
          throw;
        }
      fs::rename(partial(path), path);
    }
  } // namespace

  void
  write_loose_files(const fs::path &folder,
                    const Files    &files,
                    const bool      may_overwrite,
                    const Ranks    &ranks)
  {
    ranks.on_root([&] {
      for (const auto &[name, content] : files)
        if (!may_overwrite && is_present(folder / name) &&
            !(fs::is_regular_file(folder / name) && read_file(folder / name) == content))
          throw InputError((folder / name).string() +
                           ": this file is there already; replace it with --overwrite, or choose "
                           "another folder with --output");

      if (std::error_code error; !fs::create_directories(folder, error) && error)
        throw InputError(folder.string() + ": cannot make this folder: " + error.message());
      for (const auto &[name, content] : files)
        write_atomically(folder / name, content);
    });
  }

  void
  OutputDirectory::check(const fs::path &path, const Reuse reuse, const Ranks &ranks)
  {
    ranks.on_root([&] { check_folder(path, reuse); });
  }

  fs::path
  OutputDirectory::work_folder(const fs::path &path, const Reuse reuse, const Ranks &ranks)
  {
    const fs::path inner     = path / "unfinished";
    bool           is_needed = false;
    ranks.on_root([&] {
      const auto summary =
        nlohmann::json::parse(std::ifstream(path / "summary.json"), nullptr, false);
      const bool has_results = summary.is_object() && !listed_names(path).empty() &&
                               summary.value("status", nlohmann::json("finished")) == "finished";
      const bool goes_on_in_place =
        reuse == Reuse::resume && !holds_unfinished_run(inner) &&
        (is_present(path / checkpoint_name) || summary.contains("runs"));
      is_needed = has_results && !goes_on_in_place;
    });
    return ranks.any(is_needed) ? inner : path;
  }

  void
  OutputDirectory::take_results_of(const fs::path &work)
  {
    remove();
    ranks.on_root([&] {
      move_listed(work, path);
      remove_listed(work.parent_path(), work.filename());
      names = listed_names(path);
    });
  }

  OutputDirectory::OutputDirectory(fs::path folder, const Reuse reuse, const Ranks &ranks)
    : path(std::move(folder))
    , ranks(ranks)
  {
    ranks.on_root([&] {
      check_folder(path, reuse);
      fs::create_directories(path);
      list = std::make_unique<File>(path / list_name, O_RDWR | O_CREAT | O_APPEND);
      if (!list->try_lock())
        throw InputError(path.string() +
                         ": another run is writing to this folder; choose another with --output");
      names = listed_names(path);
    });
  }

  void
  OutputDirectory::remove(const std::function<bool(const std::string &)> &test)
  {
    ranks.on_root([&] {
      // The checkpoints go first: they must never outlive the history that they refer to.
      std::vector<std::string> in_order(names.begin(), names.end());
      std::stable_partition(in_order.begin(), in_order.end(), [](const std::string &name) {
        return name == checkpoint_name || name == previous_checkpoint_name;
      });
      for (const std::string &name : in_order)
        if (!test || test(name))
          remove_listed(path, name);
      if (!test)
        {
          list->truncate(0);
          names.clear();
        }
    });
  }

  void
  OutputDirectory::claim(const std::vector<std::string> &new_names)
  {
    ranks.on_root([&] {
      for (const std::string &name : new_names)
        if (names.insert(name).second)
          list->write(name + '\n');
    });
  }

  void
  OutputDirectory::write(const std::string &name, const std::string_view content)
  {
    claim({name});
    ranks.on_root([&] { write_atomically(path / name, content); });
  }

  void
  OutputDirectory::write(const Files &files)
  {
    ranks.on_root([&] {
      for (const auto &[name, content] : files)
        if (names.count(name) > 0 || !is_present(path / name))
          {
            if (names.insert(name).second)
              list->write(name + '\n');
            write_atomically(path / name, content);
          }
    });
  }

  void
  OutputDirectory::write_pieces(const std::string &name, const std::string_view content) const
  {
    ranks.together([&] { write_atomically(path / name, content); });
  }

  void
  OutputDirectory::rotate(const std::string                 &name,
                          const std::string                 &previous,
                          const std::function<void(File &)> &fill) const
  {
    const fs::path unfinished = partial(path / name);
    try
      {
        std::optional<File> file;
        ranks.on_root([&] {
          fs::remove(unfinished);
          file.emplace(unfinished, O_WRONLY | O_CREAT | O_EXCL);
        });
        ranks.together([&] {
          if (!file)
            file.emplace(unfinished, O_WRONLY | O_NOFOLLOW);
        });
        fill(file.value());
        ranks.together([&] {
          file.value().sync();
          file.value().close();
        });
      }
    catch (const RunError &)
      {
        std::error_code ignored;
        fs::remove(unfinished, ignored);
        throw;
      }
    ranks.on_root([&] {
      if (is_present(path / name))
        fs::rename(path / name, path / previous);
      fs::rename(unfinished, path / name);
    });
  }
} // namespace lbrfd
