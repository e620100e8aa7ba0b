#pragma once

namespace lbrfd
{
  /// While it lives, the BLAS has so many threads, and OpenMP has none to fight them.
  class BlasThreads
  {
  public:
    explicit BlasThreads(unsigned int n);

    BlasThreads(const BlasThreads &) = delete;

    ~BlasThreads();

  private:
    int previous_threads;
    int previous_levels;
  };

} // namespace lbrfd
