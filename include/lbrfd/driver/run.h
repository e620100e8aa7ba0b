#pragma once

#include <lbrfd/driver/operators.h>
#include <lbrfd/output/log.h>

#include <nlohmann/json.hpp>

namespace lbrfd
{
  class Search;

  struct RunOptions
  {
    std::string title;

    /// Empty for a run that writes no files.
    std::filesystem::path folder;

    Reuse reuse = Reuse::if_finished;
    bool  quiet = false;

    /// Where the results will lie once the run has finished, if that is another folder.
    std::filesystem::path final_folder = {};

    /// Null if the user has chosen all numerics. Otherwise the run is one of its attempts, after so many seconds of others.
    Search *search            = nullptr;
    double  seconds_of_search = 0;

    /// Only our own program knows that no other thread minds.
    bool may_copy_process = false;

    /// A client with a listener also handles the signals.
    const Listener *listener = nullptr;

    /// Where the run keeps its results in memory, or null.
    KeptResults *kept = nullptr;
  };

  using MakeStart = std::function<std::shared_ptr<const InitialState>()>;

  /**
   * Makes the problem of a case, integrates it and writes its results. Returns the content of
   * summary.json, whose "status" says whether the run finished, failed or was interrupted. `clock`
   * has timed the set-up. An attempt that the search gives up returns null. If the mesh changes, the run lets go of the case and the problem.
   */
  nlohmann::ordered_json
  run(std::shared_ptr<const FirstSetup> checked,
      const MakeStart                  &make_start,
      const RunOptions                 &options,
      const Stopwatch                  &clock);

  /// The message of the exception that is being handled, in words for a user.
  std::string
  describe_current_exception();
} // namespace lbrfd
