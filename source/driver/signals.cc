#include <lbrfd/driver/signals.h>

#include <atomic>
#include <ctime>

namespace lbrfd
{
  namespace
  {
    constexpr int handled[4] = {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ};

    /// 0 before the first request.
    std::atomic<std::time_t> time_of_request = 0;

    void
    request_stop(const int signal)
    {
      // `timeout` and mpirun send one request twice, at once.
      const std::time_t now = std::time(nullptr);
      if (std::time_t first = 0;
          !time_of_request.compare_exchange_strong(first, now) && now > first + 2)
        {
          std::signal(signal, SIG_DFL);
          std::raise(signal);
        }
    }
  } // namespace

  StopRequests::StopRequests()
  {
    time_of_request = 0;
    for (unsigned int i = 0; i < 4; ++i)
      {
        struct sigaction action = {};
        action.sa_handler       = i < 2 ? request_stop : SIG_IGN;
        action.sa_flags         = SA_RESTART;
        sigaction(handled[i], &action, &previous[i]);
      }
  }

  StopRequests::~StopRequests()
  {
    for (unsigned int i = 0; i < 4; ++i)
      sigaction(handled[i], &previous[i], nullptr);
  }

  bool
  StopRequests::received()
  {
    return time_of_request != 0;
  }
} // namespace lbrfd
