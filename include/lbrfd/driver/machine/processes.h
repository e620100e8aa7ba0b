#pragma once

#include <functional>
#include <optional>
#include <string>

namespace lbrfd
{
  /**
   * Runs `work(i)` for i < n, each in a copy of this process with one thread, and so many at a time. `take` gets the results in their
   * order, or nothing for a copy that has died. A request to stop is passed on, and then no more are begun.
   */
  void
  run_in_processes(
    std::size_t                                                                 n,
    unsigned int                                                                n_at_once,
    const std::function<std::string(std::size_t)>                              &work,
    const std::function<void(std::size_t, const std::optional<std::string> &)> &take);
} // namespace lbrfd
