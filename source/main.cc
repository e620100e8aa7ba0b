#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/driver/command_line.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace
{
  // The loader calls this before the constructors of the shared libraries.
  [[gnu::used, gnu::section(".preinit_array")]] const auto at_load = &lbrfd::restart_for_blas;
} // namespace

int
main(int argc, char **argv)
{
  lbrfd::restore_environment();
#ifdef __GLIBC__
  // Each iteration makes and frees large vectors. Kept on the heap, their pages
  // need not be mapped anew.
  constexpr int kept_bytes = 1 << 30;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, kept_bytes);
#endif
  return lbrfd::run_command_line(argc, argv);
}
