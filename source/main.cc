#include <lbrfd/algebra/address_space.h>
#include <lbrfd/driver/command_line.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <iostream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

int
main(int argc, char **argv)
{

#ifdef __GLIBC__
  // Each iteration makes and frees large vectors. Kept on the heap, their pages
  // need not be mapped anew.
  constexpr int kept_bytes = 1 << 30;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, kept_bytes);
#endif
  const int status = lbrfd::run_command_line(argc, argv);

  // A thread of OpenBLAS that has found no room for its buffer never ends, and a plain exit would wait for it.
  if (std::isfinite(lbrfd::free_address_space()) && std::cout.flush() && std::fflush(nullptr) == 0)
    std::_Exit(status);
  return status;
}
