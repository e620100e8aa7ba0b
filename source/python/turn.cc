#include <lbrfd/driver/machine/threads.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/python/turn.h>

#include <thread>

namespace lbrfd::python
{
  namespace
  {
    /// A waiting thread looks this often, which is the interpreter's own interval between threads.
    constexpr std::chrono::milliseconds waiting_period(5);

    // The interpreter's lock guards these.
    Turn                              *present = nullptr;
    std::vector<std::shared_ptr<void>> released;
    std::optional<unsigned int>        threads_asked;
    bool                               is_forked = false;

    thread_local bool is_within_callback = false;

    void
    check_signals()
    {
      if (PyErr_CheckSignals() != 0)
        throw py::error_already_set();
    }

    void
    require_mpi_alive()
    {
      // deal.II asks only whether MPI has been started, and any further call would end the process.
      if (int is_over = 0; MPI_Finalized(&is_over) == MPI_SUCCESS && is_over != 0)
        throw RunError("MPI has been finalized in this process, so lbrfd can no longer run in it");
    }
  } // namespace

  const Listener Turn::listener = {
    [](const std::string &text) {
      present->call_python([&] { present->console.attr("print")(py::bytes(text)); });
    },
    [](const std::string &line) {
      present->call_python([&] { present->console.attr("show_progress")(line); });
    }};

  Turn::Turn(const unsigned int n_threads, const Ranks &ranks)
  {
    if (is_within_callback)
      throw InputError(
        "a function that lbrfd calls cannot call lbrfd in turn. To read a field, give "
        "the function a parameter with its name");
    for (; present != nullptr; check_signals())
      {
        const py::gil_scoped_release unlocked;
        std::this_thread::sleep_for(waiting_period);
      }
    require_mpi_alive();
    if (const unsigned int n = is_forked ? 1 : n_threads; n != threads_asked || ranks.size() > 1)
      {
        threads_asked.reset();
        use_threads(n, ranks);
        if (ranks.size() == 1)
          threads_asked = n;
      }
    present = this;
  }

  Turn::~Turn()
  {
    released.clear();
    present = nullptr;
  }

  void
  Turn::operator()(const std::function<void()> &work)
  {
    try
      {
        const py::gil_scoped_release unlocked;
        const BlasThreads            blas_threads(lbrfd::n_threads());
        const StopPoll               poll([this] { return call_python(check_signals); });
        work();
      }
    catch (...)
      {
        if (!raised)
          throw;
      }
    if (raised)
      std::rethrow_exception(std::exchange(raised, nullptr));
  }

  bool
  Turn::call_python(const std::function<void()> &call)
  {
    const Callback callback;
    try
      {
        if (!raised)
          call();
      }
    catch (const py::error_already_set &)
      {
        raised = std::current_exception();
        request_stop();
      }
    return raised != nullptr;
  }

  void
  Turn::release(std::shared_ptr<void> object)
  {
    if (present != nullptr)
      released.push_back(std::move(object));
  }

  void
  Turn::forget_threads()
  {
    is_forked = true;
    use_threads(1, {});
    threads_asked = 1;
    present       = nullptr;
  }

  Turn::Callback::Callback()
    : was_within(std::exchange(is_within_callback, true))
  {
  }

  Turn::Callback::~Callback()
  {
    is_within_callback = was_within;
  }

  Ranks
  ranks_of(const py::object &handle)
  {
    require_mpi_alive();
    return handle.is_none() ? Ranks() : Ranks(MPI_Comm_f2c(handle.cast<MPI_Fint>()));
  }
} // namespace lbrfd::python
