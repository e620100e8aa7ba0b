#include <lbrfd/driver/threads.h>

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>
#include <sched.h>

#include <algorithm>
#include <cstdlib>

namespace lbrfd
{
  namespace
  {
    /// Changes a setting of a library that is loaded on some systems only, and returns the old value.
    int
    exchange_setting(const std::string &library, const std::string &name, const int value)
    {
      void *get = dlsym(RTLD_DEFAULT, (library + "_get_" + name).c_str());
      void *set = dlsym(RTLD_DEFAULT, (library + "_set_" + name).c_str());
      if (get == nullptr || set == nullptr)
        return value;
      const int previous = reinterpret_cast<int (*)()>(get)();
      reinterpret_cast<void (*)(int)>(set)(value);
      return previous;
    }
  } // namespace

  void
  use_threads(unsigned int n, const Ranks &ranks)
  {
    using dealii::MultithreadInfo;
    if (n == 0)
      {
        cpu_set_t cores;
        n = sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) :
                                                               MultithreadInfo::n_cores();
        n = std::clamp(MultithreadInfo::n_cores() / ranks.size_on_this_machine(), 1U, n);
        if (const char *limit = std::getenv("OMP_NUM_THREADS");
            limit != nullptr && std::atoi(limit) > 0)
          n = std::min<unsigned int>(n, std::atoi(limit));
      }
    MultithreadInfo::set_thread_limit(n);
  }

  // CHOLMOD starts four OpenMP threads whatever the machine.
  BlasThreads::BlasThreads()
    : previous_threads(exchange_setting("openblas", "num_threads", n_threads()))
    , previous_levels(exchange_setting("omp", "max_active_levels", 0))
  {
  }

  BlasThreads::~BlasThreads()
  {
    exchange_setting("openblas", "num_threads", previous_threads);
    exchange_setting("omp", "max_active_levels", previous_levels);
  }
} // namespace lbrfd
