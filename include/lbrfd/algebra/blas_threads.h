#pragma once

#include <mutex>

namespace lbrfd
{
  /**
   * While it lives, the BLAS has at most so many threads, and OpenMP has none to fight them.
   * OpenBLAS keeps to one if it is built for OpenMP, or if the address space is limited.
   */
  class BlasThreads
  {
  public:
    explicit BlasThreads(unsigned int n);

    BlasThreads(const BlasThreads &) = delete;

    ~BlasThreads();

  private:
    int previous_threads = 0;
    int previous_levels  = 0;
  };

  /// Must live around each call of the BLAS that several of our threads may make at once.
  class BlasCall
  {
  public:
    BlasCall();

    BlasCall(const BlasCall &) = delete;

    ~BlasCall();

  private:
    std::unique_lock<std::mutex> turn;
    int                          previous_threads = 0;
  };
} // namespace lbrfd
