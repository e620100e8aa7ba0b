#pragma once

#include <lbrfd/algebra/parallel.h>
#include <lbrfd/output/file.h>
#include <lbrfd/output/report/files.h>

#include <filesystem>
#include <memory>
#include <set>
#include <string_view>

namespace lbrfd
{
  /// Writes files, such as plots, into a folder that belongs to no run. Unless it may overwrite, it throws
  /// InputError for one that is there with another content.
  void
  write_loose_files(const std::filesystem::path &folder,
                    const Files                 &files,
                    bool                         may_overwrite,
                    const Ranks                 &ranks);

  /// What to do about the results of an earlier run.
  enum class Reuse
  {
    if_finished,
    overwrite,
    resume
  };

  /**
   * The folder of a run or a study. It lists the files that it writes, and never replaces others.
   * All ranks call its functions together.
   */
  class OutputDirectory
  {
  public:
    /// Throws InputError if the folder may not be used. Changes nothing.
    static void
    check(const std::filesystem::path &path, Reuse reuse, const Ranks &ranks);

    /// Where a run should write: the folder itself or, if that holds finished results, one within it.
    static std::filesystem::path
    work_folder(const std::filesystem::path &path, Reuse reuse, const Ranks &ranks);

    /// Checks, creates and locks the folder.
    OutputDirectory(std::filesystem::path path, Reuse reuse, const Ranks &ranks);

    /// Removes the listed files that pass the test, or all of them.
    void
    remove(const std::function<bool(const std::string &name)> &test = nullptr);

    /// Replaces the listed files by those of its work_folder().
    void
    take_results_of(const std::filesystem::path &work);

    /// Enters files, or the folders of a study's runs, in the list.
    void
    claim(const std::vector<std::string> &names);

    /// Writes the first rank's content. A reader sees the old file or the new one, never a part.
    void
    write(const std::string &name, std::string_view content);

    /// The same for each file, but leaves out those whose name a user's file has.
    void
    write(const Files &files);

    /// Each rank writes one file, of a claimed name.
    void
    write_pieces(const std::string &name, std::string_view content) const;

    /// All ranks fill one claimed file, and fail together. The one it replaces becomes `previous`.
    void
    rotate(const std::string                 &name,
           const std::string                 &previous,
           const std::function<void(File &)> &fill) const;

    const std::filesystem::path path;
    const Ranks                 ranks;

  private:
    std::unique_ptr<File> list;
    std::set<std::string> names;
  };

  inline const std::string checkpoint_name          = "checkpoint.bin";
  inline const std::string previous_checkpoint_name = "checkpoint.previous.bin";
} // namespace lbrfd
