#pragma once

#include <lbrfd/driver/accuracy/check.h>

namespace lbrfd
{

  /// Advances a companion beside a run, and compares the two wherever the run has a result.
  class TransientCheck : public Check
  {
  public:
    /// The evolution must outlive this. `stored` is empty, or comes from store().
    TransientCheck(const RunContext     &context,
                   const RunInput       &input,
                   std::set<std::string> withheld,
                   const Evolution      &first,
                   const Stored         &stored);

    void
    observe(const Progress &progress, HistoryRows &rows) override;

    void
    review(const State &state, Json &measures) override;

    /// Whether the run is sure to miss its accuracy, and the rest of it would tell nothing more.
    bool
    is_hopeless() const;

    /// Makes the change that the first solution has just undergone. A layer may follow it.
    void
    apply(const Change &change);

    /// Compares the fields just after a change, which otherwise count only once the layer is over.
    void
    compare_after_change();

    /// Lets the run go on alone.
    void
    drop_companion()
    {
      companion.reset();
    }

    Findings
    findings() const;

    Stored
    store() const;

    /// The time that all this has taken.
    double seconds = 0;

  private:
    void
    keep_up_with(const Progress &progress);

    /// Whether the user has named this time for a row, or it is the last.
    bool
    is_asked_for(double time) const;

    /// How much later than the other a solution may reach an extreme, as with the time of an event.
    double
    allowed_delay(double time) const;

    /// Whether the data have just jumped, so that no mesh resolves the solution yet.
    bool
    is_in_layer(double time) const;

    /// The companion at that time, after comparing the fields. Null if there is none.
    const BlockVector *
    compare_at(const State &state, bool must_count);

    void
    compare_with(const State &state, const BlockVector &value, bool must_count);

    /// Whether the companion has got to that time, or to its event before it. It then stays as it is.
    bool
    reaches(double time);

    /// Compares the states in which each of the two meets the condition, as the time may matter far more than they do.
    void
    compare_at_event();

    /// Finds how much earlier the condition to stop may have held, for the errors of its columns.
    void
    check_event(const Progress &progress, HistoryRows &rows);

    const Evolution    &first;
    const bool          starts_rough;
    std::vector<double> breaks;
    double              space_estimate = 0;

    /// The companion's values within the latest step.
    std::map<double, BlockVector> values;
    std::set<double>              unresolved_times;

    struct Course
    {
      /// The first time at which the condition to stop may have held, or a negative one.
      double earliest_event = -1;

      /// That at which the companion has met it, and that from which the two agree only up to a shift in time.
      double second_event = -1, shifted_from = -1;

      /// Until then the companion waits for the mesh of the event, which is about to come.
      double end_of_pause = -1;

      /// The scales of the fields, and the step, when one of them last doubled.
      std::vector<double> scales;
      unsigned long       step_of_growth = 0;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(
        Course, earliest_event, second_event, shifted_from, end_of_pause, scales, step_of_growth)
    } course;
  };
} // namespace lbrfd
