#include <lbrfd/output/history_file.h>
#include <lbrfd/output/pictures.h>
#include <lbrfd/output/recorder.h>
#include <lbrfd/output/snapshots.h>

namespace lbrfd
{
  Recorder::Recorder(const RunContext &context, const Json &saved)
    : warn([this, &log = context.log](const std::string &topic, const std::string &message) {
      if (topics.insert(topic).second)
        log.warn(warnings.emplace_back(message));
    })
  {
    if (!saved.is_null())
      {
        observed_until = saved.at("state").at("time");
        warnings       = saved.at("warnings").get<std::vector<std::string>>();

        // In format 1 the only warning of a run under way is that of the energy.
        using Topics = std::set<std::string>;
        topics       = saved.value("topics", warnings.empty() ? Topics() : Topics{"energy"});
      }
    add(std::make_shared<HistoryFile>(context, saved, warn));
    add(std::make_shared<Snapshots>(context, saved));
    add(std::make_shared<Pictures>(context, saved));
  }

  void
  Recorder::add(std::shared_ptr<Observer> observer)
  {
    observers.push_back(std::move(observer));
  }

  void
  Recorder::observe(const Integrator &integrator)
  {
    const Progress progress(integrator, observed_until);
    for (const auto &observer : observers)
      observer->observe(progress);
    observed_until = progress.until();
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
  Recorder::conclude(const Integrator &integrator, Json &summary, RunRecord &record)
  {
    for (const auto &observer : observers)
      observer->conclude(integrator, summary, record);
  }
} // namespace lbrfd
