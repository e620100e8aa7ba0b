#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/exceptions.h>

#include <deal.II/base/exceptions.h>

#include <dlfcn.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

// What restart_for_blas() calls runs before any constructor, so it uses no streams and no getenv().

namespace lbrfd
{
  namespace
  {
    /// OpenBLAS's buffer has 128 MiB and a page on x86-64, and less on most other processors.
    constexpr double buffer_bytes = 129 << 20;

    /// The libraries' constructors and the start of MPI do not survive a failed allocation.
    constexpr double startup_bytes = 256 << 20;

    /// Buffers for several callers only save time, so they may take no more of the free space.
    constexpr double share_for_buffers = 0.25;

    /// Marks a restarted program, and holds the user's OMP_NUM_THREADS.
    constexpr const char *restart_mark = "LBRFD_SAVED_OMP_NUM_THREADS";

    /// Zero until there is a limit.
    std::atomic<unsigned int> n_reserved_buffers = 0;

    std::string
    describe_shortage(const double needed_bytes)
    {
      const auto n_missing_kb = std::lround((needed_bytes - free_address_space()) / 1024);
      return "the limit on virtual memory (ulimit -v or -d) leaves no room to start. Raise it by " +
             std::to_string(n_missing_kb) + " kB, and by what the problem needs";
    }

    bool
    defines(const std::string_view entry, const std::string_view name)
    {
      return entry.substr(0, entry.find('=')) == name;
    }
  } // namespace

  double
  free_address_space()
  {
    double bytes = std::numeric_limits<double>::infinity();
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
      if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        {
          double n_pages = 0;
          if (std::FILE *file = std::fopen("/proc/self/statm", "r"))
            {
              const char *format = resource == RLIMIT_AS ? "%lf" : "%*s %*s %*s %*s %*s %lf";
              if (std::fscanf(file, format, &n_pages) != 1)
                n_pages = 0;
              std::fclose(file);
            }
          bytes = std::min(bytes, limit.rlim_cur - n_pages * sysconf(_SC_PAGE_SIZE));
        }
    return bytes;
  }

  void
  restart_for_blas(int, char **argv, char **environment)
  {
    if (std::isinf(free_address_space()))
      return;

    // The OpenMP build maps one buffer as it is loaded, whatever it is told.
    if (const double needed = buffer_bytes + startup_bytes; free_address_space() < needed)
      {
        std::fprintf(stderr, "Error: %s\n", describe_shortage(needed).c_str());
        std::_Exit(2);
      }

    std::string               saved = std::string(restart_mark) + '=';
    std::vector<const char *> entries{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"};
    for (char **entry = environment; *entry != nullptr; ++entry)
      if (const std::string_view text = *entry; defines(text, restart_mark))
        return;
      else if (defines(text, "OMP_NUM_THREADS"))
        saved += text.substr(text.find('=') + 1);
      else if (!defines(text, "OPENBLAS_NUM_THREADS"))
        entries.push_back(*entry);
    entries.insert(entries.end(), {saved.c_str(), nullptr});

    // Should this fail, the run goes on as it is, which is sound under all but tight limits.
    execve(reinterpret_cast<const char *>(getauxval(AT_EXECFN)), // NOLINT(*-no-int-to-ptr)
           argv,
           const_cast<char **>(entries.data()));
  }

  void
  restore_environment()
  {
    const char *saved = std::getenv(restart_mark);
    if (saved == nullptr)
      return;
    if (*saved == '\0')
      unsetenv("OMP_NUM_THREADS");
    else
      setenv("OMP_NUM_THREADS", saved, 1);
    unsetenv(restart_mark);
  }

  void
  reserve_blas_buffers(const unsigned int n_callers)
  {
    Assert(n_callers > 0, dealii::ExcMessage("The BLAS needs a caller."));
    if (n_reserved_buffers > 0)
      return;
    const double room = free_address_space();
    const auto   take = reinterpret_cast<void *(*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
    const auto   give = reinterpret_cast<void (*)(void *)>(dlsym(RTLD_DEFAULT, "blas_memory_free"));
    if (std::isinf(room) || take == nullptr || give == nullptr)
      return;
    if (room < buffer_bytes)
      throw InputError(describe_shortage(buffer_bytes));

    std::vector<void *> buffers(n_callers * buffer_bytes <= share_for_buffers * room ? n_callers :
                                                                                       1);
    for (void *&buffer : buffers)
      buffer = take(0);
    for (void *buffer : buffers)
      give(buffer);
    n_reserved_buffers = buffers.size();
  }

  bool
  has_blas_buffers_for(const unsigned int n_callers)
  {
    return n_reserved_buffers == 0 || n_callers <= n_reserved_buffers;
  }
} // namespace lbrfd
