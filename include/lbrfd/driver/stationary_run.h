#pragma once

#include <lbrfd/driver/run.h>

namespace lbrfd
{
  /// Like run(), for a steady state or for modes. It writes no history and no checkpoint.
  nlohmann::ordered_json
  run_stationary(std::shared_ptr<const FirstSetup> checked,
                 const MakeStart                  &make_start,
                 const RunOptions                 &options,
                 const Stopwatch                  &clock);
} // namespace lbrfd
