#include <lbrfd/output/stop_event.h>

namespace lbrfd
{
  namespace
  {
    /// These leave 1e-12 of a step, which is below the error of any scheme.
    constexpr unsigned int n_halvings = 40;

    /// A step gets at most so many rows for a condition that only may hold between them.
    constexpr unsigned int most_rows_in_doubt = 120;

    class EventSearch
    {
    public:
      /// The columns of the condition at one time.
      struct Row
      {
        double time;
        Box    columns;
      };

      Row
      row_at(const double time) const
      {
        const Json all =
          time == integrator.time() ?
            rows(integrator, {time, integrator.solution()}, HistoryRows::Kind::step) :
            rows(integrator, {time, integrator.solution_at(time)}, HistoryRows::Kind::interpolated);
        Row row{time, {}};
        for (const std::string &column : condition.columns)
          {
            const double value  = all.at(column).is_null() ? NAN : all[column].get<double>(),
                         margin = margins.empty() ? 0 : margins[row.columns.size()];
            row.columns.push_back({value - margin, value + margin});
          }
        return row;
      }

      /// The condition does not hold at `before`.
      std::optional<double>
      between(const Row &before, const Row &after, const unsigned int halvings_left)
      {
        const bool holds_after = condition.may_hold(after.columns);
        if (halvings_left == 0)
          return holds_after || condition.may_hold(bounds(before, {}, after)) ?
                   std::optional(after.time) :
                   std::nullopt;
        if (!holds_after && n_rows_in_doubt++ >= most_rows_in_doubt)
          return {};
        const Row middle = row_at((before.time + after.time) / 2);
        if (!holds_after && !condition.may_hold(bounds(before, middle, after)))
          return {};

        // Once the condition is known to hold, only its first crossing is left to find.
        const bool may_be_earlier =
          !holds_after || condition.may_hold(middle.columns) || halvings_left == n_halvings;
        const std::optional<double> early =
          may_be_earlier ? between(before, middle, halvings_left - 1) : std::nullopt;
        return early ? early : between(middle, after, halvings_left - 1);
      }

      const Condition           &condition;
      const Integrator          &integrator;
      HistoryRows               &rows;
      const std::vector<double> &margins;
      unsigned int               n_rows_in_doubt = 0;

    private:
      /// A parabola leaves the range of three of its values by at most an eighth of their second difference.
      /// A half of that also covers the higher terms.
      static Box
      bounds(const Row &before, const std::optional<Row> &middle, const Row &after)
      {
        Box box;
        for (std::size_t c = 0; c < before.columns.size(); ++c)
          {
            const Interval &a = before.columns[c], &b = after.columns[c],
                           &m  = middle ? middle->columns[c] : a;
            const double bulge = middle ? std::abs(a.lower - 2 * m.lower + b.lower) / 2 : 0;
            box.push_back({std::min({b.lower, a.lower, m.lower}) - bulge,
                           std::max({b.upper, a.upper, m.upper}) + bulge});
          }
        return box;
      }
    };
  } // namespace

  bool
  holds_at(const double      time,
           const Condition  &condition,
           const Integrator &integrator,
           HistoryRows      &rows)
  {
    return condition.may_hold(EventSearch{condition, integrator, rows, {}}.row_at(time).columns);
  }

  std::optional<double>
  time_of_event(const Condition           &condition,
                const Integrator          &integrator,
                const double               since,
                HistoryRows               &rows,
                const std::vector<double> &margins)
  {
    EventSearch                 search{condition, integrator, rows, margins};
    const EventSearch::Row      after = search.row_at(integrator.time());
    const std::optional<double> at_the_end =
      condition.may_hold(after.columns) ? std::optional(after.time) : std::nullopt;
    if (integrator.step_number() == 0 || since >= after.time)
      return at_the_end;

    // What holds throughout a step has come with it, as its number or its mesh does.
    const EventSearch::Row before = search.row_at(since);
    return condition.may_hold(before.columns) ? at_the_end :
                                                search.between(before, after, n_halvings);
  }
} // namespace lbrfd
