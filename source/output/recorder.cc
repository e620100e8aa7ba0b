#include <lbrfd/output/history_file.h>
#include <lbrfd/output/kept_results.h>
#include <lbrfd/output/pictures.h>
#include <lbrfd/output/recorder.h>
#include <lbrfd/output/snapshots.h>
#include <lbrfd/output/stop_event.h>
#include <lbrfd/output/time_error.h>

#include <boost/algorithm/string/predicate.hpp>

namespace lbrfd
{
  namespace
  {
    constexpr const char *stops_at_once = ": this holds at t = 0, so the run takes no step.";
  } // namespace

  Recorder::Recorder(const RunContext &context, const Json &saved)
    : warn([this, log = context.log](const std::string &topic, const std::string &message) {
      if ((referee != nullptr && referee->covers(topic)) || !topics.insert(topic).second)
        return;
      warnings.push_back(message);
      if (log != nullptr)
        log->warn(message);
    })
    , space_error(std::make_shared<SpaceError>(context, saved, warn))
    , stop_condition(context.output.stop_condition)
    , referee(context.referee)
    , kept(context.kept)
    , rows(context, saved, *space_error)
  {
    if (!saved.is_null())
      {
        observed_until = saved.at("state").at("time");
        warnings       = saved.at("warnings").get<std::vector<std::string>>();
        if (saved.contains("stop_time"))
          stop_time = saved["stop_time"];

        // In format 1 the only warning of a run under way is that of the energy.
        using Topics = std::set<std::string>;
        topics       = saved.value("topics", warnings.empty() ? Topics() : Topics{"energy"});

        // Whether the run stops at once is decided anew.
        if (topics.erase("stop") > 0)
          warnings.erase(std::remove_if(warnings.begin(),
                                        warnings.end(),
                                        [](const std::string &warning) {
                                          return boost::ends_with(warning, stops_at_once);
                                        }),
                         warnings.end());
      }
    observers = {space_error,
                 std::make_shared<TimeError>(context, saved),
                 std::make_shared<HistoryFile>(context, saved, warn, rows)};
    if (kept != nullptr)
      observers.push_back(std::make_shared<KeptSnapshots>(context));
    if (context.directory != nullptr)
      observers.insert(observers.end(),
                       {std::make_shared<Snapshots>(context, saved),
                        std::make_shared<Pictures>(context, saved, *space_error)});
  }

  void
  Recorder::observe(Integrator &integrator)
  {
    stop_time = stop_condition ? time_of_event(*stop_condition, integrator, observed_until, rows) :
                                 std::nullopt;
    if (stop_time)
      integrator.end_at(*stop_time);

    const Progress progress(integrator, observed_until);
    if (referee != nullptr)
      referee->observe(progress, rows);
    for (const auto &observer : observers)
      observer->observe(progress);
    observed_until = progress.until();
    if (stop_time)
      keep_last_state(integrator);
  }

  void
  Recorder::resume(Integrator &integrator)
  {
    if (!stop_time)
      return;
    if (stop_condition && holds_at(*stop_time, *stop_condition, integrator, rows))
      integrator.end_at(*stop_time);
    else if (*std::exchange(stop_time, std::nullopt) < integrator.time())
      observe(integrator);
  }

  void
  Recorder::go_back_to(const double time)
  {
    observed_until = time;
    while (kept != nullptr && !kept->history.empty() && kept->history.back()["time"] > time)
      kept->history.pop_back();
    while (kept != nullptr && !kept->snapshots.empty() && kept->snapshots.back().time > time)
      kept->snapshots.pop_back();
  }

  void
  Recorder::leave_mesh()
  {
    for (const auto &observer : observers)
      observer->leave_mesh();
  }

  void
  Recorder::keep_last_state(const Integrator &integrator)
  {
    for (const auto &observer : observers)
      observer->keep_last_state({integrator, observed_until});
  }

  Json
  Recorder::save()
  {
    Json saved = {
      {"state", {{"time", observed_until}}}, {"warnings", warnings}, {"topics", topics}};
    if (stop_time)
      saved["stop_time"] = *stop_time;
    for (const auto &observer : observers)
      observer->save(saved);
    return saved;
  }

  void
  Recorder::close()
  {
    for (const auto &observer : observers)
      observer->close();
  }

  void
  Recorder::preview(const Integrator &integrator, RunRecord &record)
  {
    record.warnings.insert(record.warnings.end(), warnings.begin(), warnings.end());
    for (const auto &observer : observers)
      observer->preview(integrator, record);
  }

  void
  Recorder::conclude(const Integrator &integrator, Json &summary, RunRecord &record)
  {
    if (stop_condition && stop_time)
      summary["stopped_when"] = stop_condition->text.text;
    if (stop_condition && stop_time && integrator.step_number() == 0)
      warn("stop", stop_condition->text.origin + stops_at_once);
    for (const auto &observer : observers)
      observer->conclude(integrator, summary, record);
  }
} // namespace lbrfd
