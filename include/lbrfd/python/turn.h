#pragma once

#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/interruption.h>
#include <lbrfd/output/log.h>

#include <pybind11/pybind11.h>

namespace lbrfd::python
{
  namespace py = pybind11;

  /**
   * The right to use the solver, which Python's threads take in turn, as GiNaC serves only one. It
   * is made and destroyed under the interpreter's lock.
   */
  class Turn
  {
  public:
    /// Waits for other threads. 0 threads stand for all cores. Throws InputError within a callback.
    explicit Turn(unsigned int n_threads = 0, const Ranks &ranks = {});
    Turn(const Turn &) = delete;
    ~Turn();

    /// Does the work without the interpreter's lock. An exception of a signal's handler or of the listener stops it, and is raised.
    void
    operator()(const std::function<void()> &work);

    /// Passes the log to the present turn's `console`, which is an object with the methods print and show_progress.
    static const Listener listener;
    py::object            console;

    /// Frees an object of the solver now, or else when the present turn ends.
    static void
    release(std::shared_ptr<void> object);

    /// For the child of a fork, which has none of its parent's threads.
    static void
    forget_threads();

    /// Marks the thread on which the solver calls Python, and takes the interpreter's lock.
    class Callback
    {
    public:
      Callback();
      Callback(const Callback &) = delete;
      ~Callback();

    private:
      py::gil_scoped_acquire lock;
      bool                   was_within;
    };

  private:
    /// Keeps the first exception, and asks the run to stop. True if there is one.
    bool
    call_python(const std::function<void()> &call);

    std::exception_ptr raised;
  };

  /// From the Fortran handle of a communicator. None stands for this process alone.
  Ranks
  ranks_of(const py::object &handle);
} // namespace lbrfd::python
