#pragma once

#include <lbrfd/algebra/parallel.h>

namespace lbrfd
{
  /// Gives deal.II `n` threads or, for 0, the cores that this rank may use.
  void
  use_threads(unsigned int n, const Ranks &ranks);

  /// While it lives, the BLAS has as many threads as deal.II, and OpenMP has none to fight them.
  class BlasThreads
  {
  public:
    BlasThreads();

    BlasThreads(const BlasThreads &) = delete;

    ~BlasThreads();

  private:
    int previous_threads;
    int previous_levels;
  };
} // namespace lbrfd
