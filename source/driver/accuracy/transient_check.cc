#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/accuracy/layer.h>
#include <lbrfd/driver/accuracy/transient_check.h>
#include <lbrfd/equations/checks/data_in_time.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/stop_event.h>

namespace lbrfd
{
  namespace
  {

    /// Without rows in the history, the fields are still compared after so many steps.
    constexpr unsigned long steps_per_comparison = 8;

    /// Beyond the first multiple of the accuracy, or the second number, an error no longer tells what would do.
    constexpr double hopeless_multiple = 300, saturated_error = 0.05;

    /// An initial value that is missed by this multiple is not worth a step.
    constexpr double hopeless_at_start = 2;

    /// Steps below this share of the time lead to a singularity, whose cause the run should get to tell.
    constexpr double collapsed_step = 1e-4;

    /// A field that grows from nothing has no range to be measured against until it has kept one for so many steps.
    constexpr unsigned long steps_to_settle = 10;

    /// Nor has it while it is below this share of the size that it will have.
    constexpr double share_while_growing = 0.1;

    /// A pause must span at least so many steps, as those to a singularity do.
    constexpr double steps_in_pause = 30;

    constexpr const char *event = "the time of the event";

  } // namespace

  TransientCheck::TransientCheck(const RunContext     &context,
                                 const RunInput       &input,
                                 std::set<std::string> withheld,
                                 const Evolution      &first,
                                 const Stored         &stored)
    : Check(context, input, std::move(withheld))
    , first(first)
    , starts_rough(has_rough_start(input, *first.on_mesh->setting))
    , breaks(DataInTime(*first.on_mesh->setting, input.time.end).breaks)
  {
    course.scales.resize(input.model.fields.size());
    if (stored.numbers.is_null())
      return;
    nlohmann::json(stored.numbers.at("tally")).get_to(tally);
    tally.peaks.resize(input.model.fields.size());
    nlohmann::json(stored.numbers.at("course")).get_to(course);
    if (!stored.vectors.empty())
      companion.emplace(*first.on_mesh).start(stored);
  }

  Stored
  TransientCheck::store() const
  {
    Stored stored            = companion ? companion->store() : Stored();
    stored.numbers["tally"]  = nlohmann::json(tally);
    stored.numbers["course"] = nlohmann::json(course);
    return stored;
  }

  void
  TransientCheck::apply(const Change &change)
  {
    breaks.insert(std::upper_bound(breaks.begin(), breaks.end(), change.time), change.time);
    values.clear();
    if (!companion)
      return;
    const Warn ignore = [](const std::string &, const std::string &) {};
    companion->evolution->apply({change.time, change.model}, ignore);
    companion->follow_mesh(*first.on_mesh);
    companion->evolution->apply({change.time, {}, change.field, change.value}, ignore);
  }

  void
  TransientCheck::compare_after_change()
  {
    compare_at({first.integrator->time(), first.integrator->solution()}, true);
  }

  bool
  TransientCheck::is_asked_for(const double time) const
  {
    return (time > 0 &&
            std::binary_search(input.output.times.begin(), input.output.times.end(), time)) ||
           (first.integrator->finished() && time == first.integrator->time());
  }

  double
  TransientCheck::allowed_delay(const double time) const
  {
    return is_asked_for(time) || input.output.stop_condition ?
             0 :
             input.accuracy.asked * time / tally.error_over_difference;
  }

  bool
  TransientCheck::is_in_layer(const double time) const
  {
    const auto   next   = std::lower_bound(breaks.begin(), breaks.end(), time);
    const double length = share_of_layer * input.time.end;

    return !is_asked_for(time) && ((starts_rough && time < length) ||
                                   (next != breaks.begin() && time < next[-1] + length));
  }

  bool
  TransientCheck::reaches(const double time)
  {
    if (time < course.end_of_pause)
      return false;
    if (companion && course.second_event < 0)
      companion->advance_to(time, *first.integrator, [&](const double since) {
        if (!input.output.stop_condition)
          return;
        const SpaceError no_estimate(context_of_companion(), Json(), nullptr);
        HistoryRows      rows(context_of_companion(), Json(), no_estimate);
        Integrator      &integrator = companion->evolution->integrator.value();
        course.second_event =
          time_of_event(*input.output.stop_condition, integrator, since, rows).value_or(-1);
        if (course.second_event >= 0)
          integrator.end_at(course.second_event);
      });
    return companion.has_value();
  }

  void
  TransientCheck::compare_at_event()
  {
    const State  last{first.integrator->time(), first.integrator->solution()};
    const double asked  = input.accuracy.asked;
    course.end_of_pause = 0;
    reaches((1 + hopeless_multiple * asked) * last.t);
    const double second_time = companion->evolution->integrator->time();
    if (const double until = tally.gaps.holds_until(asked); until < last.t)
      course.shifted_from = std::max(until, (1 - asked) * last.t);
    tally.gaps.forget_after((1 - asked) * last.t);
    tally.gaps.note(
      event, {last.t, tally.error_over_difference * std::abs(last.t - second_time), last.t, 0});
    compare_with(last, companion->value_at(second_time), true);
  }

  const BlockVector *
  TransientCheck::compare_at(const State &state, const bool must_count)
  {
    if (companion && values.count(state.t) == 0 && reaches(state.t))
      compare_with(state,
                   companion->value_at(
                     course.second_event < 0 ? state.t : std::min(state.t, course.second_event)),
                   must_count);
    return companion && values.count(state.t) > 0 ? &values.at(state.t) : nullptr;
  }

  void
  TransientCheck::compare_with(const State &state, const BlockVector &value, const bool must_count)
  {
    const BlockVector &second = values[state.t] = value;

    const Discretization &discretization = context.equations().discretization;
    std::vector<double>   least_sizes;
    for (unsigned int w = 0; w < second.n_blocks(); ++w)
      least_sizes.push_back(first.integrator->state().sizes.beside_round_off(
                              w, discretization.mass->norm(state.y.block(w))) /
                            std::sqrt(discretization.volume));

    // Within a layer the fields count only where they agree, which gives the figures their scales.
    const Tally before = is_in_layer(state.t) && !must_count ? tally : Tally();
    compare_fields(state, second, least_sizes, space_estimate);
    if (!before.peaks.empty() && Check::findings().field_error > input.accuracy.asked / 2)
      {
        tally = before;
        unresolved_times.insert(state.t);
      }
  }

  void
  TransientCheck::observe(const Progress &progress, HistoryRows &rows)
  {
    const Stopwatch    stopwatch;
    const double       before = seconds;
    const StopDeferral deferral;
    space_estimate = rows.space_error.latest();
    keep_up_with(progress);
    if (companion && input.output.stop_condition)
      check_event(progress, rows);
    seconds = before + stopwatch.seconds();
  }

  void
  TransientCheck::keep_up_with(const Progress &progress)
  {
    const Integrator     &integrator = progress.integrator;
    const OutputSettings &output     = input.output;
    const unsigned long   step       = integrator.step_number();
    values.clear();
    unresolved_times.clear();
    try
      {
        if (step == 0 && !tally.has_failed)
          companion.emplace(*first.on_mesh).start({});
        if (!companion)
          return;
        companion->follow_mesh(*first.on_mesh);
        if (Integrator &second = companion->evolution->integrator.value();
            course.second_event >= 0 && !second.finished())
          second.end_at(course.second_event);

        // The companion cannot go back, so it meets all times of this step now.
        std::set<double>          times;
        const std::vector<double> snapshots = progress.due(output.snapshot_times),
                                  row_times = progress.due(output.times);
        times.insert(snapshots.begin(), snapshots.end());
        times.insert(row_times.begin(), row_times.end());
        for (const double time : times)
          compare_at({time, progress.solution_at(time)}, time > 0);

        const State now{integrator.time(), integrator.solution()};
        const bool  has_row = integrator.finished() ||
                             (output.diagnostics_every > 0 && step % output.diagnostics_every == 0);
        if (output.stop_condition && step > 0 && integrator.finished() && now.t < input.time.end)
          compare_at_event();
        else if (has_row || output.stop_condition || step % steps_per_comparison == 0)
          compare_at(now, false);
        else
          reaches(now.t);
      }

    catch (const RunError &)
      {
        return note_failure(integrator.time());
      }

    for (unsigned int w = 0; w < course.scales.size(); ++w)
      if (const double scale = tally.gaps.scale(name_of_field(w)); scale > 2 * course.scales[w])
        std::tie(course.scales[w], course.step_of_growth) = std::tie(scale, step);
  }

  void
  TransientCheck::check_event(const Progress &progress, HistoryRows &rows)
  {
    const Integrator &integrator = progress.integrator;
    const Condition  &condition  = input.output.stop_condition.value();
    const State       now{integrator.time(), integrator.solution()};
    Json              measures = measure(context, now);
    review(now, measures);

    std::vector<double> margins;
    for (const std::string &column : condition.columns)
      margins.push_back(tally.recent_errors.count(column) > 0 ? tally.recent_errors.at(column) : 0);
    // Near a singularity a tiny lead would take the companion there on a mesh that is not yet fine enough.
    if (const double asked = input.accuracy.asked;
        course.end_of_pause < 0 && input.adaptation.tolerance > 0 && input.accuracy.of_time &&
        integrator.step_size() < asked * now.t / steps_in_pause &&
        tally.gaps.holds_until(asked) < now.t && (1 + asked) * now.t < input.time.end)
      course.end_of_pause = (1 + asked) * now.t;
    if (course.earliest_event < 0 && integrator.step_number() > 0 && !is_in_layer(now.t))
      course.earliest_event =
        time_of_event(condition, integrator, progress.observed_until, rows, margins).value_or(-1);
    if (course.earliest_event < 0 && now.t == input.time.end)
      course.earliest_event = course.second_event;
    if (integrator.finished() && course.earliest_event >= 0)
      tally.gaps.note(event, {now.t, now.t - course.earliest_event, now.t, 0});
  }

  void
  TransientCheck::review(const State &state, Json &measures)
  {
    const Stopwatch stopwatch;
    if (const BlockVector *second = compare_at(state, false))
      compare_figures({state.t, *second},
                      measures,
                      !is_in_layer(state.t)               ? Layer::none :
                      unresolved_times.count(state.t) > 0 ? Layer::unresolved :
                                                            Layer::resolved,
                      allowed_delay(state.t));
    withhold(measures);
    seconds += stopwatch.seconds();
  }

  bool
  TransientCheck::is_hopeless() const
  {
    const Findings    found      = Check::findings();
    const Integrator &integrator = *first.integrator;
    const double      asked = input.accuracy.asked, error = found.field_error;

    // Only a step shows whether a field in equilibrium is mere round-off.
    if (integrator.step_number() == 0 && input.system->has_algebraic_field())
      return false;

    // The companion is ahead, and may have met bad data that will end this run too.
    if (tally.has_failed && input.system->is_affine)
      return false;
    if (tally.has_failed || integrator.step_number() == 0)
      return (found.worst == "energy" ? found.error : error) > hopeless_at_start * asked;

    // The steps foresee the norm of one field that starts from zero.
    if (input.model.fields.size() == 1 &&
        tally.gaps.scale(name_of_field(0)) * std::sqrt(context.equations().discretization.volume) <
          share_while_growing * integrator.state().control.scale)
      return false;
    return error > std::max(std::min(hopeless_multiple * asked, saturated_error),
                            hopeless_at_start * asked) &&
           integrator.step_number() >
             course.step_of_growth + std::max(steps_to_settle, course.step_of_growth / 2) &&
           integrator.step_size() > collapsed_step * integrator.time();
  }

  Findings
  TransientCheck::findings() const
  {
    Findings found = Check::findings();
    found.time     = first.integrator->time();
    found.until =
      std::min(found.until, course.shifted_from >= 0 ? course.shifted_from : found.time);
    found.n_steps     = double(first.integrator->step_number());
    found.is_complete = first.integrator->finished();
    return found;
  }
} // namespace lbrfd
