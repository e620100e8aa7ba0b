#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/parallel.h>

#include <deal.II/base/exceptions.h>

#include <dlfcn.h>

#include <cmath>

namespace lbrfd
{
  namespace
  {
    /// A setting of a library that is loaded on some systems only.
    class Setting
    {
    public:
      Setting(const char *getter, const char *setter)
        : get(reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter)))
        , set(reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter)))
      {
      }

      /// Returns the old value.
      int
      exchange(const int value) const
      {
        if (get == nullptr || set == nullptr)
          return value;
        const int previous = get();
        set(value);
        return previous;
      }

    private:
      int (*get)();
      void (*set)(int);
    };

    /// The values of openblas_get_parallel().
    enum class Build
    {
      not_openblas = -1,
      serial       = 0,
      pthread      = 1,
      openmp       = 2
    };

    struct Libraries
    {
      Libraries()
      {
        if (void *get = dlsym(RTLD_DEFAULT, "openblas_get_parallel"))
          build = static_cast<Build>(reinterpret_cast<int (*)()>(get)());
      }

      Build   build = Build::not_openblas;
      Setting openblas_threads{"openblas_get_num_threads", "openblas_set_num_threads"};
      Setting openmp_threads{"omp_get_max_threads", "omp_set_num_threads"};
      Setting openmp_levels{"omp_get_max_active_levels", "omp_set_max_active_levels"};
    };

    const Libraries &
    loaded()
    {
      static const Libraries libraries;
      return libraries;
    }
  } // namespace

  BlasThreads::BlasThreads(const unsigned int n)
  {
    Assert(n > 0, dealii::ExcMessage("The BLAS needs a thread."));
    reserve_blas_buffers(n_threads());

    // The OpenMP build splits its work by OpenMP's count of threads, and waits for ever for those
    // that OpenMP then withholds. So it must see a count of one.
    if (loaded().build == Build::openmp)
      previous_threads = loaded().openmp_threads.exchange(1);
    else
      {
        previous_threads =
          loaded().openblas_threads.exchange(std::isinf(free_address_space()) ? n : 1);
        previous_levels = loaded().openmp_levels.exchange(0);
      }
  }

  BlasThreads::~BlasThreads()
  {
    if (loaded().build == Build::openmp)
      loaded().openmp_threads.exchange(previous_threads);
    else
      {
        loaded().openblas_threads.exchange(previous_threads);
        loaded().openmp_levels.exchange(previous_levels);
      }
  }

  BlasCall::BlasCall()
  {
    // The serial build has no lock on its buffers, and may give two callers the same one.
    static std::mutex mutex;
    if (loaded().build == Build::serial || !has_blas_buffers_for(n_threads()))
      turn = std::unique_lock(mutex);

    // Each of our threads has its own count of OpenMP threads.
    if (loaded().build == Build::openmp)
      previous_threads = loaded().openmp_threads.exchange(1);
  }

  BlasCall::~BlasCall()
  {
    if (loaded().build == Build::openmp)
      loaded().openmp_threads.exchange(previous_threads);
  }
} // namespace lbrfd
