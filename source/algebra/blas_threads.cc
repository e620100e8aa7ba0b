#include <lbrfd/algebra/address_space.h>
#include <lbrfd/algebra/blas.h>
#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/parallel.h>
#include <lbrfd/exceptions.h>

#include <deal.II/base/exceptions.h>

#include <dlfcn.h>

#include <cmath>

namespace lbrfd
{
  namespace
  {
    /// OpenBLAS maps a buffer for each caller, of 128 MiB and a page on x86-64, and tries for ever if that fails.
    constexpr double buffer_bytes = 129 << 20;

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

      Build      build      = Build::not_openblas;
      const bool is_limited = std::isfinite(free_address_space());
      Setting    openblas_threads{"openblas_get_num_threads", "openblas_set_num_threads"};
      Setting    openmp_threads{"omp_get_max_threads", "omp_set_num_threads"};
      Setting    openmp_levels{"omp_get_max_active_levels", "omp_set_max_active_levels"};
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
    if (static bool has_buffer = false; loaded().is_limited && !has_buffer)
      {
        if (const double missing = buffer_bytes + late_start_bytes - free_address_space();
            missing > 0)
          throw InputError("the limit on virtual memory (ulimit -v or -d) leaves no room to start. "
                           "Set OPENBLAS_NUM_THREADS=1, or raise it by " +
                           std::to_string(std::lround(missing / 1024)) +
                           " kB and by what the problem needs");
        // The first call maps the buffer, which all later ones take in turn.
        Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
        Blas<double>::divide_by_transpose(one, Eigen::MatrixXd(one));
        has_buffer = true;
      }

    // The OpenMP build splits its work by OpenMP's count of threads, and waits for ever for those
    // that OpenMP then withholds. So it must see a count of one.
    if (loaded().build == Build::openmp)
      previous_threads = loaded().openmp_threads.exchange(1);
    else
      {
        previous_threads = loaded().openblas_threads.exchange(loaded().is_limited ? 1 : n);
        previous_levels  = loaded().openmp_levels.exchange(0);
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
    if (loaded().build == Build::serial || loaded().is_limited)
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
