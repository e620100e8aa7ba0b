#include <lbrfd/algebra/interruption.h>

#include <atomic>
#include <chrono>

namespace lbrfd
{
  namespace
  {
    /// A step may take so many seconds to finish, which loses no work. Open MPI kills its ranks one
    /// second after the request, and the rest of that second is for the checkpoint.
    constexpr double grace_period = 0.2;

    using Clock = std::chrono::steady_clock;

    /// 0 before the first request.
    std::atomic<Clock::rep> time_of_request = 0;

    std::atomic<unsigned int> n_deferrals = 0;

    /// A poll may have to wait for a lock of the client, so it comes no more often than a user can notice.
    constexpr std::chrono::milliseconds poll_period(100);

    thread_local std::function<bool()> poll;
    thread_local Clock::time_point     next_poll;
  } // namespace

  void
  request_stop()
  {
    Clock::rep none = 0;
    time_of_request.compare_exchange_strong(none, Clock::now().time_since_epoch().count());
  }

  void
  withdraw_stop_request()
  {
    time_of_request = 0;
  }

  double
  seconds_since_stop_request()
  {
    const Clock::duration then(time_of_request);
    return then.count() == 0 ?
             -1 :
             std::chrono::duration<double>(Clock::now().time_since_epoch() - then).count();
  }

  bool
  stop_is_requested()
  {
    if (poll && time_of_request == 0 && Clock::now() > next_poll)
      {
        if (poll())
          request_stop();
        next_poll = Clock::now() + poll_period;
      }
    return time_of_request != 0;
  }

  StopPoll::StopPoll(std::function<bool()> wants_stop)
  {
    withdraw_stop_request();
    poll      = std::move(wants_stop);
    next_poll = Clock::now() + poll_period;
  }

  StopPoll::~StopPoll()
  {
    poll = nullptr;
    withdraw_stop_request();
  }

  StopDeferral::StopDeferral()
  {
    ++n_deferrals;
  }

  StopDeferral::~StopDeferral()
  {
    --n_deferrals;
  }

  void
  stop_if_requested(const Ranks &ranks)
  {
    const bool is_due = stop_is_requested() && seconds_since_stop_request() > grace_period;
    if (n_deferrals == 0 && ranks.any(is_due))
      throw Interrupted();
  }
} // namespace lbrfd
