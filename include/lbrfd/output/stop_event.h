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

  /**
   * The first time after `since` and within the latest step at which the condition holds, however briefly.
   * With a margin for each of its columns, that at which it would hold if they were off by so much.
   */
  std::optional<double>
  time_of_event(const Condition           &condition,
                const Integrator          &integrator,
                double                     since,
                HistoryRows               &rows,
                const std::vector<double> &margins = {});
} // namespace lbrfd
