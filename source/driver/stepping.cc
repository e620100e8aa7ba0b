#include <lbrfd/driver/remeshing.h>
#include <lbrfd/driver/stepping.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/text.h>

#include <boost/algorithm/string/join.hpp>

namespace lbrfd
{
  namespace
  {
    /// A time within this share of a step has been reached.
    constexpr double slack_of_step = 1e-9;
  } // namespace

  Stepping::Stepping(ParameterFile given_parameters, Hooks given_hooks, const Ranks &ranks)
    : parameters(std::move(given_parameters))
    , latest_parameters(parameters)
    , hooks(std::move(given_hooks))
    , ranks(ranks)
  {
    hooks.observe = nullptr;
    plan();
    catch_up();
  }

  void
  Stepping::plan()
  {
    trajectory.reset();
    search.reset();
    if (input.emplace(parameters, hooks).analysis != Analysis::transient)
      throw InputError(parameters.get("Analysis").origin +
                       ": only a transient analysis has steps; call run()");
    if (input->needs_search())
      search.emplace(*input, Json());
    begin_attempt();
  }

  void
  Stepping::begin_attempt()
  {
    trajectory.reset();
    n_made = 0;
    if (search)
      input->choose(search->numerics().entries(*input));
    std::shared_ptr<const FirstSetup> first = on_first_mesh(*input, make_domain(*input, ranks));
    auto problem = std::make_shared<InitialState>(*first, std::make_shared<Operators>(*first));
    trajectory.emplace(*input, search ? &*search : nullptr)
      .start(first, std::move(problem), {}, nullptr, nullptr);
    trajectory->recorder->warnings = first->warnings;
    trajectory->observe();
  }

  bool
  Stepping::go_to(const double time)
  {
    // A row at that time has the check compare the solutions there.
    std::vector<double> &times = trajectory->input.output.times;
    if (!std::binary_search(times.begin(), times.end(), time))
      times.insert(std::upper_bound(times.begin(), times.end(), time), time);

    while (!trajectory->integrator().finished() &&
           trajectory->integrator().time() <
             time - slack_of_step * trajectory->integrator().step_size())
      {
        if (trajectory->is_hopeless() && search->reason_to_repeat(trajectory->check->findings(),
                                                                  *trajectory->evolution->on_mesh))
          return false;
        trajectory->advance();
        trajectory->observe();
      }
    return true;
  }

  bool
  Stepping::needs_another_attempt()
  {
    const auto gives_up = [&](const Findings &findings) {
      return search->reason_to_repeat(findings, *trajectory->evolution->on_mesh).has_value();
    };
    try
      {
        for (; n_made < changes.size(); ++n_made)
          {
            if (!go_to(changes[n_made].time))
              return true;
            trajectory->apply(changes[n_made]);
          }
        if (!go_to(now))
          return true;
      }
    catch (const RunError &)
      {
        if (const std::optional<Findings> findings = trajectory->findings_of_failure();
            findings && gives_up(*findings))
          return true;
        throw;
      }
    if (!search)
      return false;
    Findings findings    = trajectory->check->findings();
    findings.is_complete = true;
    return (findings.error > input->accuracy.asked || findings.has_failed) && gives_up(findings);
  }

  void
  Stepping::catch_up()
  {
    while (needs_another_attempt())
      {
        search->begin_again();
        begin_attempt();
      }
  }

  void
  Stepping::advance(const double time)
  {
    if (!(time >= now && std::isfinite(time)))
      throw InputError("a simulation cannot advance to t = " + report::general(time) +
                       ", as it is at t = " + report::general(now));
    now = time;
    if (const TimeSettings &settings = input->time; time > settings.end)
      {
        // With ends that double, all runs together take twice as long as the last.
        const double factor = std::exp2(std::ceil(std::log2(time / settings.end)));
        parameters.replace("Time/End", report::full_precision(factor * settings.end));
        if (settings.tolerance == 0)
          parameters.replace("Time/Steps",
                             report::full_precision(factor * double(settings.n_steps)));
        plan();
      }
    catch_up();
    if (trajectory->integrator().finished())
      now = std::min(now, trajectory->integrator().time());

    Json ignored;
    if (const auto miss = search ? search->conclude(trajectory->check->findings(),
                                                    *trajectory->evolution->on_mesh,
                                                    ignored,
                                                    trajectory->recorder->warn) :
                                   std::nullopt)
      throw RunError(*miss);
  }

  unsigned int
  Stepping::number_of(const std::string &field) const
  {
    const std::vector<std::string> names = input->model.names();
    const auto                     found = std::find(names.begin(), names.end(), field);
    if (found == names.end())
      throw InputError("there is no field \"" + field +
                       "\"; the model has: " + boost::join(names, ", "));
    return found - names.begin();
  }

  void
  Stepping::make(const Change &change)
  {
    trajectory->apply(change);
    changes.push_back(change);
    ++n_made;
  }

  void
  Stepping::assign(const std::string &field, const std::string &expression)
  {
    const unsigned int number = number_of(field);
    if (input->system->fields[number].is_algebraic)
      throw InputError(field + " is in equilibrium, so the other fields decide its value");
    make({now,
          {},
          number,
          RunInput(latest_parameters, hooks).function({expression, "the new value of " + field})});
  }

  void
  Stepping::set(const std::string &assignment)
  {
    ParameterFile changed = latest_parameters;
    changed.set(assignment);
    for (const auto &[key, value] : changed.entries())
      if (key != "Constants" && changed.declaration(key).affects != Affects::equations &&
          value != latest_parameters.get(key).text)
        throw InputError(changed.get(key).origin + ": once a simulation has started, only the keys "
                                                   "of its equations and Constants can change");

    const RunInput next(changed, hooks);
    if (next.model.names() != input->model.names())
      throw InputError(assignment + ": once a simulation has started, it keeps its fields");
    const SystemOnMesh setting(trajectory->evolution->on_mesh->domain.discretization, next.model);
    check_data(Forms(setting, input->penalties), now);
    make({now, next.model});
    latest_parameters = changed;
  }

  BlockVector
  Stepping::solution()
  {
    return Progress(trajectory->integrator(), now).solution_at(now);
  }

  std::vector<double>
  Stepping::at(const std::string &field, const std::vector<Coordinates> &points)
  {
    return Probes(trajectory->evolution->on_mesh->space(), points, true)(
      solution().block(number_of(field)));
  }

  Json
  Stepping::summary()
  {
    const Evolution &evolution = trajectory->evolution.value();
    const RunInput  &own       = trajectory->input;
    Json             summary   = {
                    {"time", now},
                    {"steps", evolution.integrator->step_number()},
                    {"cells", evolution.on_mesh->space().layout.n_global_cells()},
                    {"final",
                     measure({evolution.current, own.model, true, 0, own.time, own.output, nullptr, nullptr},
               {now, solution()})}};
    if (search)
      search->conclude(
        trajectory->check->findings(), *evolution.on_mesh, summary, trajectory->recorder->warn);
    summary["warnings"] = trajectory->recorder->warnings;
    return summary;
  }

  const std::vector<Json> &
  Stepping::history() const
  {
    return trajectory->recorder->table;
  }

  void
  Stepping::show(const decltype(Hooks::observe) &observer)
  {
    observer(trajectory->evolution->on_mesh->space(),
             input->model,
             trajectory->integrator().step_number(),
             {now, solution()});
  }
} // namespace lbrfd
