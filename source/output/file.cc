#include <lbrfd/exceptions.h>
#include <lbrfd/output/file.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

namespace lbrfd
{
  namespace fs = std::filesystem;

  File::File(fs::path file_path, const int flags)
    : path(std::move(file_path))
    , descriptor(open(path.c_str(), flags | O_CLOEXEC, 0666))
  {
    check(descriptor >= 0);
  }

  File::~File()
  {
    if (descriptor >= 0)
      ::close(descriptor);
  }

  void
  File::close()
  {
    // Linux releases the descriptor even if the call fails, so it must not be repeated.
    check(::close(std::exchange(descriptor, -1)) == 0 || errno == EINTR);
  }

  void
  File::check(const bool succeeded) const
  {
    if (!succeeded)
      throw RunError("cannot write " + path.string() + ": " + std::strerror(errno));
  }

  void
  File::write(std::string_view bytes)
  {
    while (!bytes.empty())
      {
        const ssize_t n_written = ::write(descriptor, bytes.data(), bytes.size());
        check(n_written >= 0 || errno == EINTR);
        bytes.remove_prefix(std::max<ssize_t>(n_written, 0));
      }
  }

  void
  File::write_at(std::size_t offset, std::string_view bytes)
  {
    while (!bytes.empty())
      {
        const ssize_t n_written =
          pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        check(n_written >= 0 || errno == EINTR);
        bytes.remove_prefix(std::max<ssize_t>(n_written, 0));
        offset += std::max<ssize_t>(n_written, 0);
      }
  }

  void
  File::truncate(const std::size_t size)
  {
    check(ftruncate(descriptor, static_cast<off_t>(size)) == 0);
  }

  void
  File::sync()
  {
    check(fdatasync(descriptor) == 0 || errno == EINVAL);
  }

  bool
  File::try_lock()
  {
    // Some cluster file systems have no locks at all, which is no reason to refuse them.
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  }

  std::string
  read_file(const fs::path &path)
  {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
  }

} // namespace lbrfd
