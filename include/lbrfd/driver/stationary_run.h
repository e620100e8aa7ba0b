#pragma once

#include <lbrfd/driver/run.h>

namespace lbrfd
{
  /// Like run(), for a steady state or for modes. It writes no history and no checkpoint.
  nlohmann::ordered_json
  run_stationary(std::shared_ptr<const CheckedCase> checked,
                 const MakeProblem                 &make_problem,
                 const RunOptions                  &options,
                 const Stopwatch                   &clock);
} // namespace lbrfd
