#include <lbrfd/algebra/blas_threads.h>

#include <dlfcn.h>

#include <string>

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

  BlasThreads::BlasThreads(const unsigned int n)
    : previous_threads(exchange_setting("openblas", "num_threads", n))
    , previous_levels(exchange_setting("omp", "max_active_levels", 0))
  {
  }

  BlasThreads::~BlasThreads()
  {
    exchange_setting("openblas", "num_threads", previous_threads);
    exchange_setting("omp", "max_active_levels", previous_levels);
  }

} // namespace lbrfd
