#pragma once

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace lbrfd
{
  /// A piece of a vector that is worth a task, and still fits the first cache with a few others.
  constexpr std::size_t entries_per_task = 2048;

  /// Runs `work(i)` for i < n on all threads. An exception passes on once no work is under way.
  void
  parallel_for(std::size_t n, const std::function<void(std::size_t)> &work);

  /// Runs `work(begin, size)` on all threads, for consecutive pieces of [0, n).
  void
  parallel_for_pieces(std::size_t                                          n,
                      std::size_t                                          piece_size,
                      const std::function<void(std::size_t, std::size_t)> &work);

  unsigned int
  n_threads();

  /// The ranks that share a problem. The default is this process alone, and needs no MPI_Init.
  class Ranks
  {
  public:
    Ranks() = default;

    explicit Ranks(MPI_Comm communicator);

    MPI_Comm
    communicator() const
    {
      return mpi_communicator;
    }

    unsigned int
    size() const
    {
      return n_ranks;
    }

    /// All ranks call this together.
    unsigned int
    size_on_this_machine() const;

    unsigned int
    index() const
    {
      return this_rank;
    }

    bool
    is_root() const
    {
      return this_rank == 0;
    }

    double
    sum(double value) const;

    double
    max(double value) const;

    double
    min(double value) const;

    bool
    any(bool value) const;

    /// Replaces each of `n` values by its sum over the ranks.
    void
    sum(double *values, std::size_t n) const;

    /// The same for the maximum.
    void
    max(double *values, std::size_t n) const;

    /// The values of all ranks one after another on the first rank, and nothing on the others.
    std::vector<double>
    gather(const std::vector<double> &values) const;

    /// The reverse: each rank gets its `n_own` values of those that the first rank has.
    std::vector<double>
    scatter(const double *all, std::size_t n_own) const;

    /// The items of all ranks one after another, on all ranks.
    template <typename Item>
    std::vector<Item>
    all_gather(const std::vector<Item> &own) const
    {
      static_assert(std::is_trivially_copyable_v<Item>);
      std::vector<Item> all(static_cast<std::size_t>(sum(own.size())));
      all_gather(all.data(), own.data(), own.size(), sizeof(Item));
      return all;
    }

    std::string
    broadcast(const std::string &text, unsigned int sender = 0) const;

    /// If `work` throws on one rank, this throws on all. It must not
    /// communicate after it may throw.
    void
    together(const std::function<void()> &work) const;

    /// Like together(), but only the first rank works.
    void
    on_root(const std::function<void()> &work) const;

    /**
     * Runs work that communicates, and passes on an exception that all ranks have met. If only some
     * have, the others would wait for ever, so this prints the error and ends them all.
     */
    void
    abort_if_parted(const std::function<void()> &work) const;

  private:
    void
    all_gather(void *all, const void *own, std::size_t n_own, std::size_t item_bytes) const;

    MPI_Comm     mpi_communicator = MPI_COMM_SELF;
    unsigned int n_ranks          = 1;
    unsigned int this_rank        = 0;
  };
} // namespace lbrfd
