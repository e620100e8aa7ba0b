// Preloaded into lbrfd, this makes calls fail that a test cannot otherwise make fail.

#include <dlfcn.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

/// Reports a full disk on closing a file whose name contains FAIL_TO_CLOSE, as NFS does.
extern "C" int
close(const int descriptor)
{
  static const auto real_close = reinterpret_cast<int (*)(int)>(dlsym(RTLD_NEXT, "close"));
  std::error_code   ignored;
  const std::string name =
    std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored)
      .filename();
  const int   result = real_close(descriptor);
  const char *wanted = std::getenv("FAIL_TO_CLOSE");
  if (wanted == nullptr || name.find(wanted) == std::string::npos)
    return result;
  errno = ENOSPC;
  return -1;
}

/// Throws from the sixth call of MUMPS, on the rank FAIL_ON_RANK alone.
extern "C" void
dmumps_c(void *instance)
{
  static const auto real_mumps = reinterpret_cast<void (*)(void *)>(dlsym(RTLD_NEXT, "dmumps_c"));
  static int        n_calls    = 0;
  const char *wanted = std::getenv("FAIL_ON_RANK"), *rank = std::getenv("OMPI_COMM_WORLD_RANK");
  if (++n_calls == 6 && wanted != nullptr && rank != nullptr && std::string(wanted) == rank)
    throw std::runtime_error("a fault for the test");
  real_mumps(instance);
}
