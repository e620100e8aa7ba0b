#include <lbrfd/algebra/address_space.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

namespace lbrfd
{
  double
  free_address_space()
  {
    double bytes = HUGE_VAL;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
      if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        {
          // All pages come first, and those of data sixth.
          std::array<double, 6> pages{};
          std::ifstream         file("/proc/self/statm");
          for (double &count : pages)
            file >> count;
          bytes = std::min(bytes,
                           double(limit.rlim_cur) -
                             (resource == RLIMIT_AS ? pages.front() : pages.back()) *
                               double(sysconf(_SC_PAGE_SIZE)));
        }
    return bytes;
  }
} // namespace lbrfd
