#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/machine/signals.h>

namespace lbrfd
{
  namespace
  {
    /// `timeout` and mpirun send one request twice, within so many seconds.
    constexpr double echo_period = 2;

    void
    stop_or_end(const int signal)
    {
      if (seconds_since_stop_request() > echo_period)
        {
          std::signal(signal, SIG_DFL);
          std::raise(signal);
        }
      request_stop();
    }

    void
    stop(int)
    {
      request_stop();
    }

    const std::pair<int, void (*)(int)> handlers[] = {{SIGINT, stop_or_end},
                                                      {SIGTERM, stop_or_end},
                                                      {SIGUSR1, stop},
                                                      {SIGPIPE, SIG_IGN},
                                                      {SIGXFSZ, SIG_IGN}};
  } // namespace

  StopRequests::StopRequests()
  {
    withdraw_stop_request();
    for (const auto &[signal, handler] : handlers)
      {
        struct sigaction action = {};
        action.sa_handler       = handler;
        action.sa_flags         = SA_RESTART;
        sigaction(signal, &action, &previous[signal]);
      }
  }

  StopRequests::~StopRequests()
  {
    for (const auto &[signal, action] : previous)
      sigaction(signal, &action, nullptr);
  }

} // namespace lbrfd
