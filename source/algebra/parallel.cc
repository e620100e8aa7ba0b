#include <lbrfd/algebra/parallel.h>
#include <lbrfd/exceptions.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <atomic>
#include <chrono>
#include <iostream>
#include <numeric>
#include <thread>

namespace lbrfd
{
  namespace Mpi = dealii::Utilities::MPI;

  namespace
  {
    /// Ranks that fail together have just communicated, so they do it well within this time.
    constexpr std::chrono::seconds patience(10);

    bool
    all_arrive(MPI_Comm communicator)
    {
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Ibarrier(communicator, &request);
      int have_arrived = 0;
      for (const auto deadline = std::chrono::steady_clock::now() + patience;
           have_arrived == 0 && std::chrono::steady_clock::now() < deadline;
           std::this_thread::sleep_for(std::chrono::milliseconds(1)))
        MPI_Test(&request, &have_arrived, MPI_STATUS_IGNORE);
      return have_arrived != 0;
    }
  } // namespace

  void
  parallel_for(const std::size_t n, const std::function<void(std::size_t)> &work)
  {
    if (n < 2 || n_threads() == 1)
      {
        for (std::size_t i = 0; i < n; ++i)
          work(i);
        return;
      }

    // An exception that reached TBB would cancel the loops nested in other tasks. These would then
    // return as if they were done.
    std::atomic<bool>  has_failed = false;
    std::exception_ptr failure;
    dealii::parallel::apply_to_subranges(
      std::size_t(0),
      n,
      [&](const std::size_t begin, const std::size_t end) {
        try
          {
            for (std::size_t i = begin; i < end && !has_failed; ++i)
              work(i);
          }
        catch (...)
          {
            if (!has_failed.exchange(true))
              failure = std::current_exception();
          }
      },
      1);
    if (failure)
      std::rethrow_exception(failure);
  }

  void
  parallel_for_pieces(const std::size_t                                    n,
                      const std::size_t                                    piece_size,
                      const std::function<void(std::size_t, std::size_t)> &work)
  {
    Assert(piece_size > 0, dealii::ExcZero());
    parallel_for((n + piece_size - 1) / piece_size, [&](const std::size_t piece) {
      const std::size_t begin = piece * piece_size;
      work(begin, std::min(piece_size, n - begin));
    });
  }

  unsigned int
  n_threads()
  {
    return dealii::MultithreadInfo::n_threads();
  }

  Ranks::Ranks(MPI_Comm communicator)
  {
    if (!Mpi::job_supports_mpi())
      return;
    mpi_communicator = communicator;
    n_ranks          = Mpi::n_mpi_processes(communicator);
    this_rank        = Mpi::this_mpi_process(communicator);
  }

  unsigned int
  Ranks::size_on_this_machine() const
  {
    if (n_ranks == 1)
      return 1;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(mpi_communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    const unsigned int size = Mpi::n_mpi_processes(machine);
    MPI_Comm_free(&machine);
    return size;
  }

  double
  Ranks::sum(const double value) const
  {
    return n_ranks == 1 ? value : Mpi::sum(value, mpi_communicator);
  }

  double
  Ranks::max(const double value) const
  {
    return n_ranks == 1 ? value : Mpi::max(value, mpi_communicator);
  }

  double
  Ranks::min(const double value) const
  {
    return -max(-value);
  }

  bool
  Ranks::any(const bool value) const
  {
    return max(value ? 1 : 0) > 0;
  }

  void
  Ranks::sum(double *values, const std::size_t n) const
  {
    if (n_ranks > 1 && n > 0)
      MPI_Allreduce(
        MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, mpi_communicator);
  }

  void
  Ranks::max(double *values, const std::size_t n) const
  {
    if (n_ranks > 1)
      MPI_Allreduce(
        MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_MAX, mpi_communicator);
  }

  std::vector<double>
  Ranks::gather(const std::vector<double> &values) const
  {
    if (n_ranks == 1)
      return values;
    const int        count = static_cast<int>(values.size());
    std::vector<int> counts(n_ranks), starts(n_ranks + 1);
    MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, mpi_communicator);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    std::vector<double> all(starts.back());
    MPI_Gatherv(values.data(),
                count,
                MPI_DOUBLE,
                all.data(),
                counts.data(),
                starts.data(),
                MPI_DOUBLE,
                0,
                mpi_communicator);
    return all;
  }

  std::vector<double>
  Ranks::scatter(const double *all, const std::size_t n_own) const
  {
    if (n_ranks == 1)
      return {all, all + n_own};
    const int        count = static_cast<int>(n_own);
    std::vector<int> counts(n_ranks), starts(n_ranks);
    MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, mpi_communicator);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<double> own(n_own);
    MPI_Scatterv(all,
                 counts.data(),
                 starts.data(),
                 MPI_DOUBLE,
                 own.data(),
                 count,
                 MPI_DOUBLE,
                 0,
                 mpi_communicator);
    return own;
  }

  void
  Ranks::all_gather(void             *all,
                    const void       *own,
                    const std::size_t n_own,
                    const std::size_t item_bytes) const
  {
    if (n_ranks == 1)
      {
        std::copy_n(static_cast<const char *>(own), n_own * item_bytes, static_cast<char *>(all));
        return;
      }
    const int        count = static_cast<int>(n_own);
    std::vector<int> counts(n_ranks), starts(n_ranks);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, mpi_communicator);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(item_bytes), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Allgatherv(own, count, item, all, counts.data(), starts.data(), item, mpi_communicator);
    MPI_Type_free(&item);
  }

  std::string
  Ranks::broadcast(const std::string &text, const unsigned int sender) const
  {
    AssertIndexRange(sender, n_ranks);
    return n_ranks == 1 ? text : Mpi::broadcast(mpi_communicator, text, sender);
  }

  void
  Ranks::together(const std::function<void()> &work) const
  {
    if (n_ranks == 1)
      return work();

    bool        failed = false, bad_input = false;
    std::string message;
    try
      {
        work();
      }
    catch (const std::exception &error)
      {
        failed    = true;
        bad_input = dynamic_cast<const InputError *>(&error) != nullptr;
        message   = error.what();
      }

    const auto first = static_cast<unsigned int>(min(failed ? this_rank : n_ranks));
    if (first == n_ranks)
      return;
    if (any(bad_input && this_rank == first))
      throw InputError(broadcast(message, first));
    throw RunError(broadcast(message, first));
  }

  void
  Ranks::on_root(const std::function<void()> &work) const
  {
    together([&] {
      if (is_root())
        work();
    });
  }

  void
  Ranks::abort_if_parted(const std::function<void()> &work) const
  {
    if (n_ranks == 1)
      return work();

    // The others may be inside any collective call, so the roll call has a channel of its own.
    MPI_Comm channel = Mpi::duplicate_communicator(mpi_communicator);
    try
      {
        work();
      }
    catch (const std::exception &error)
      {
        if (!all_arrive(channel))
          {
            std::cerr << "Error: on rank " << this_rank << " alone: " << error.what() << std::endl;
            MPI_Abort(mpi_communicator, 1);
          }
        MPI_Comm_free(&channel);
        throw;
      }
    MPI_Comm_free(&channel);
  }
} // namespace lbrfd
