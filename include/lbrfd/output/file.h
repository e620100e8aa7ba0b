#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lbrfd
{
  /// An open file. Every failure throws RunError with the path and the system's reason.
  class File
  {
  public:
    File(std::filesystem::path path, int flags);

    File(const File &) = delete;

    ~File();

    void
    write(std::string_view bytes);

    /// Leaves the position for write() where it is.
    void
    write_at(std::size_t offset, std::string_view bytes);

    void
    truncate(std::size_t size);

    /// Returns once the content is on the disk.
    void
    sync();

    /// A network file system may report a full disk only here. The destructor reports nothing.
    void
    close();

    /// Takes an exclusive lock until the process ends; false if another process holds it.
    bool
    try_lock();

  private:
    void
    check(bool succeeded) const;

    std::filesystem::path path;
    int                   descriptor;
  };

  std::string
  read_file(const std::filesystem::path &path);

} // namespace lbrfd
