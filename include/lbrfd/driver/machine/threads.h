#pragma once

#include <lbrfd/algebra/parallel.h>

namespace lbrfd
{
  /// Gives deal.II `n` threads or, for 0, the cores that this rank may use.
  /// Throws InputError if they do not fit under a limit on the address space.
  void
  use_threads(unsigned int n, const Ranks &ranks);

} // namespace lbrfd
