#pragma once

#include <lbrfd/algebra/parallel.h>

#include <exception>

namespace lbrfd
{
  /// Leaves a long computation, on all ranks at once, because the user has asked the run to stop.
  class Interrupted : public std::exception
  {
  public:
    const char *
    what() const noexcept override
    {
      return "stopped on request";
    }
  };

  /// A signal handler may call this.
  void
  request_stop();

  void
  withdraw_stop_request();

  /// The seconds since this process was first asked to stop, or a negative number.
  double
  seconds_since_stop_request();

  /// Whether it has been. This first gives a StopPoll its turn.
  bool
  stop_is_requested();

  /// For a client that handles signals itself. While one lives, its thread calls `wants_stop` now and then.
  class StopPoll
  {
  public:
    explicit StopPoll(std::function<bool()> wants_stop);
    StopPoll(const StopPoll &) = delete;
    ~StopPoll();
  };

  /// While one lives, a request to stop waits, as the work under way has no state to go back to.
  class StopDeferral
  {
  public:
    StopDeferral();
    StopDeferral(const StopDeferral &) = delete;
    ~StopDeferral();
  };

  /// For every loop that may take long. All ranks call it together.
  void
  stop_if_requested(const Ranks &ranks);
} // namespace lbrfd
