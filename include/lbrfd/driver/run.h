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

  using MakeProblem = std::function<std::shared_ptr<const Problem>()>;

  /**
   * Makes the problem of a case, integrates it and writes its results. Returns the content of
   * summary.json, whose "status" says whether the run finished, failed or was interrupted. `clock`
   * has timed the set-up. If the mesh changes, the run lets go of the case and the problem.
   */
  nlohmann::ordered_json
  run(std::shared_ptr<const CheckedCase> checked,
      const MakeProblem                 &make_problem,
      const RunOptions                  &options,
      const Stopwatch                   &clock);

  /// The message of the exception that is being handled, in words for a user.
  std::string
  describe_current_exception();
} // namespace lbrfd
