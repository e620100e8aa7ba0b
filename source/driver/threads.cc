#include <lbrfd/driver/threads.h>

#include <deal.II/base/multithread_info.h>

#include <sched.h>

#include <algorithm>
#include <cstdlib>

namespace lbrfd
{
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

} // namespace lbrfd
