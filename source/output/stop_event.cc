#include <lbrfd/output/stop_event.h>

namespace lbrfd
{
  namespace
  {
    /// These leave 1e-12 of a step, which is below the error of any scheme.
    constexpr unsigned int n_halvings = 40;
  } // namespace

  bool
  holds_at(const double      time,
           const Condition  &condition,
           const Integrator &integrator,
           HistoryRows      &rows)
  {
    const Json row =
      time == integrator.time() ?
        rows(integrator, {time, integrator.solution()}, HistoryRows::Kind::step) :
        rows(integrator, {time, integrator.solution_at(time)}, HistoryRows::Kind::interpolated);
    return condition.holds([&](const std::string &column) {
      return row.at(column).is_null() ? NAN : row[column].get<double>();
    });
  }

  std::optional<double>
  time_of_event(const Condition  &condition,
                const Integrator &integrator,
                const double      since,
                HistoryRows      &rows)
  {
    double after = integrator.time(), before = since;
    if (!holds_at(after, condition, integrator, rows))
      return {};

    // What holds throughout a step has come with it, as its number or its mesh does.
    if (integrator.step_number() == 0 || before >= after ||
        holds_at(before, condition, integrator, rows))
      return after;
    for (unsigned int i = 0; i < n_halvings; ++i)
      {
        const double middle                                              = (before + after) / 2;
        (holds_at(middle, condition, integrator, rows) ? after : before) = middle;
      }
    return after;
  }
} // namespace lbrfd
