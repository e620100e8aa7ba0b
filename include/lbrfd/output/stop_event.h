#pragma once

#include <lbrfd/output/history_rows.h>

namespace lbrfd
{
  /// Whether the history's row for a time within the latest step meets a condition.
  bool
  holds_at(double            time,
           const Condition  &condition,
           const Integrator &integrator,
           HistoryRows      &rows);

  /// If the condition holds after the latest step: when it came to hold, which
  /// is not before `since`.
  std::optional<double>
  time_of_event(const Condition  &condition,
                const Integrator &integrator,
                double            since,
                HistoryRows      &rows);
} // namespace lbrfd
