#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/driver/command_line.h>

namespace
{
  // The loader calls this before the constructors of the shared libraries.
  [[gnu::used, gnu::section(".preinit_array")]] const auto at_load = &lbrfd::restart_for_blas;
} // namespace

int
main(int argc, char **argv)
{
  lbrfd::restore_environment();
  return lbrfd::run_command_line(argc, argv);
}
