#pragma once

#include <csignal>

namespace lbrfd
{
  /**
   * While one lives, SIGINT and SIGTERM only ask the run to stop; repeated after two seconds they
   * end the process. A closed pipe or a limit on the size of files gives an error instead of a
   * signal.
   */
  class StopRequests
  {
  public:
    StopRequests();

    StopRequests(const StopRequests &) = delete;

    ~StopRequests();

    static bool
    received();

  private:
    struct sigaction previous[4] = {};
  };
} // namespace lbrfd
