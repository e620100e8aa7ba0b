#pragma once

#include <lbrfd/driver/problem.h>
#include <lbrfd/output/log.h>

#include <nlohmann/json.hpp>

namespace lbrfd
{
  struct RunOptions
  {
    std::string           title;
    std::filesystem::path folder;
    Reuse                 reuse = Reuse::if_finished;
    bool                  quiet = false;
  };

  /**
   * Makes the problem of a case, integrates it and writes its results. Returns the content of summary.json, whose
   * "status" says whether the run finished, failed or was interrupted. `clock` has timed the
   * set-up.
   */
  nlohmann::ordered_json
  run(const CheckedCase                      &checked,
      const std::function<const Problem &()> &make_problem,
      const RunOptions                       &options,
      const Stopwatch                        &clock);

  /// The message of the exception that is being handled, in words for a user.
  std::string
  describe_current_exception();
} // namespace lbrfd
