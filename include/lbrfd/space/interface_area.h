#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// A field whose level sets from `least` to `greatest` are interfaces.
  struct Phases
  {
    const Vector *u;
    double        least, greatest;
  };

  /**
   * The area of those level sets, as a mean over the levels that favours those halfway. By the coarea
   * formula this is the integral of weight(u) |grad u|. At each point the field with the largest such
   * density counts, so an interface that several fields share counts once.
   */
  double
  interface_area(const Discretization &discretization, const std::vector<Phases> &fields);
} // namespace lbrfd
