#include <lbrfd/algebra/address_space.h>
#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/driver/machine/system_limits.h>
#include <lbrfd/driver/machine/threads.h>
#include <lbrfd/exceptions.h>

#include <deal.II/base/multithread_info.h>

#include <sched.h>

#include <algorithm>
#include <cstdlib>

namespace lbrfd
{
  namespace
  {
    using dealii::MultithreadInfo;

    /// The address space of a further thread: a stack of up to 8 MiB, and glibc's heap of 64 MiB.
    constexpr double thread_bytes = 72 << 20;

    /// Unless the user asks for more threads, the rest of the address space is left to the problem.
    constexpr double share_for_threads = 0.125;

    unsigned int
    default_threads(const unsigned int n_ranks_on_machine)
    {
      double n = std::min({double(MultithreadInfo::n_cores()) / n_ranks_on_machine,
                           read_system_limits(n_ranks_on_machine).cores.value,
                           1 + share_for_threads * free_address_space() / thread_bytes});
      if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0)
        n = std::min<double>(n, CPU_COUNT(&cores));
      if (const char *text = std::getenv("OMP_NUM_THREADS"); text != nullptr && std::atoi(text) > 0)
        n = std::min<double>(n, std::atoi(text));
      return static_cast<unsigned int>(std::max(n, 1.));
    }
  } // namespace

  void
  use_threads(unsigned int n, const Ranks &ranks)
  {
    if (n == 0)
      n = default_threads(ranks.size_on_this_machine());
    MultithreadInfo::set_thread_limit(n);

    ranks.together([] {
      // A thread that cannot start would abort the program.
      if (const double bytes = (n_threads() - 1) * thread_bytes; bytes > free_address_space())
        throw InputError(std::to_string(n_threads()) + " threads need " + describe_bytes(bytes) +
                         " of virtual memory, but ulimit leaves only " +
                         describe_bytes(free_address_space()) + ". Use fewer --threads");
    });
  }

} // namespace lbrfd
