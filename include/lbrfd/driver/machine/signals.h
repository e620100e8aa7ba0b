#pragma once

#include <csignal>
#include <map>

namespace lbrfd
{
  /**
   * While one lives, SIGINT, SIGTERM and SIGUSR1 only ask the run to stop. The first two end the
   * process if they come over two seconds after a request. A closed pipe or a limit on the size of
   * files gives an error instead of a signal.
   */
  class StopRequests
  {
  public:
    StopRequests();

    StopRequests(const StopRequests &) = delete;

    ~StopRequests();

  private:
    std::map<int, struct sigaction> previous;
  };
} // namespace lbrfd
