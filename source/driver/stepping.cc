#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/reading/outline.h>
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

  Stepping::Stepping(ParameterFile   given_parameters,
                     Hooks           given_hooks,
                     const Ranks    &ranks,
                     const Listener *listener)
    : parameters(std::move(given_parameters))
    , latest_parameters(parameters)
    , hooks(std::move(given_hooks))
    , ranks(ranks)
    , listener(listener)
  {
    hooks.observe = nullptr;
    catch_up();
  }

  void
  Stepping::plan()
  {
    is_whole = false;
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
    const StopDeferral deferral;
    is_whole = false;
    trajectory.reset();
    kept   = {};
    n_made = 0;
    if (search)
      input->choose(search->numerics().entries(*input));
    std::shared_ptr<const FirstSetup> first = on_first_mesh(*input, make_domain(*input, ranks));
    auto problem = std::make_shared<InitialState>(*first, std::make_shared<Operators>(*first));
    trajectory.emplace(*input, search ? &*search : nullptr)
      .start(first, std::move(problem), {}, {nullptr, nullptr, &kept});
    trajectory->recorder->warnings = first->warnings;
    trajectory->observe();
    is_whole = true;
  }

  void
  Stepping::ask_for(const double time)
  {
    std::vector<double> &times = trajectory->input.output.times;
    if (!std::binary_search(times.begin(), times.end(), time))
      times.insert(std::upper_bound(times.begin(), times.end(), time), time);
  }

  bool
  Stepping::go_to(const double time, Log &log)
  {
    ask_for(time);
    while (!trajectory->integrator().finished() &&
           trajectory->integrator().time() <
             time - slack_of_step * trajectory->integrator().step_size())
      {
        if (trajectory->is_hopeless() && search->reason_to_repeat(trajectory->check->findings(),
                                                                  *trajectory->evolution->on_mesh))
          return false;
        stop_if_requested(ranks);
        trajectory->advance();
        trajectory->observe();
        if (listener != nullptr)
          log.progress(trajectory->integrator().step_number(),
                       std::min(trajectory->integrator().time(), now),
                       now,
                       trajectory->describe_check());
      }
    return true;
  }

  bool
  Stepping::needs_another_attempt()
  {
    Log        log(nullptr, ranks, true, listener);
    const auto gives_up = [&](const Findings &findings) {
      return search->reason_to_repeat(findings, *trajectory->evolution->on_mesh).has_value();
    };
    ask_for(now);
    try
      {
        for (; n_made < changes.size(); ++n_made)
          {
            if (!go_to(changes[n_made].time, log))
              return true;
            trajectory->apply(changes[n_made]);
          }
        if (!go_to(now, log))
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

    // A mesh that adapts has followed the new value already.
    if (is_change_shown && input->adaptation.tolerance == 0)
      trajectory->check->compare_after_change();
    Findings findings    = trajectory->check->findings();
    findings.is_complete = true;
    return (findings.error > input->accuracy.asked || findings.has_failed) && gives_up(findings);
  }

  void
  Stepping::catch_up()
  {
    has_caught_up = false;
    if (!is_whole || !trajectory->evolution->integrator)
      plan();

    while (needs_another_attempt())
      {
        search->begin_again();
        begin_attempt();
      }
    has_caught_up = true;
  }

  Trajectory &
  Stepping::current()
  {
    if (!has_caught_up)
      catch_up();
    return *trajectory;
  }

  Trajectory &
  Stepping::shown()
  {
    if (search && !changes.empty() && changes.back().time == now &&
        !std::exchange(is_change_shown, true))
      has_caught_up = false;
    return current();
  }

  void
  Stepping::advance(const double time)
  {
    if (!(time >= now && std::isfinite(time)))
      throw InputError("a simulation cannot advance to t = " + report::general(time) +
                       ", as it is at t = " + report::general(now));
    if (const TimeSettings &settings = current().input.time; time > settings.end)
      {
        // With ends that double, all runs together take twice as long as the last.
        const double  factor = std::exp2(std::ceil(std::log2(time / settings.end)));
        ParameterFile longer = parameters;
        longer.replace("Time/End", report::full_precision(factor * settings.end));
        if (settings.tolerance == 0)
          longer.replace("Time/Steps", report::full_precision(factor * double(settings.n_steps)));
        const RunInput checked(longer, hooks);
        parameters = std::move(longer);
        is_whole   = false;
      }

    is_change_shown     = false;
    const double before = std::exchange(now, time);
    try
      {
        catch_up();
      }
    catch (...)
      {
        const bool has_steps = is_whole && trajectory->evolution->integrator;
        now = has_steps ? std::clamp(trajectory->integrator().time(), before, time) : before;
        throw;
      }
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
    current().apply(change);
    changes.push_back(change);
    ++n_made;
    is_change_shown = false;
  }

  void
  Stepping::assign(const std::string &field, FieldPointer value)
  {
    const unsigned int number = number_of(field);
    if (input->system->fields[number].is_algebraic)
      throw InputError(field + " is in equilibrium, so the other fields decide its value");
    make({now, {}, number, std::move(value)});
  }

  void
  Stepping::assign(const std::string &field, const std::string &expression)
  {
    assign(field,
           RunInput(latest_parameters, hooks).function({expression, "the new value of " + field}));
  }

  void
  Stepping::assign(const std::string              &field,
                   BatchFunction                   function,
                   const std::vector<std::string> &fields_read)
  {
    Variables variables;
    for (unsigned int d = 0; d < input->dimension; ++d)
      variables.push_back(component(Variable::x, d));
    for (const std::string &name : fields_read)
      variables.push_back(value_of_field(number_of(name)));
    assign(
      field,
      make_opaque_field(
        std::move(function), variables, outline_of(*input).extent, "the new value of " + field));
  }

  void
  Stepping::set(const std::vector<std::string> &assignments)
  {
    ParameterFile changed = latest_parameters;
    for (const std::string &assignment : assignments)
      changed.set(assignment);
    for (const auto &[key, value] : changed.entries())
      if (key != "Constants" && changed.declaration(key).affects != Affects::equations &&
          value != latest_parameters.get(key).text)
        throw InputError(changed.get(key).origin + ": once a simulation has started, only the keys "
                                                   "of its equations and Constants can change");

    const RunInput next(changed, hooks);
    if (next.model.names() != input->model.names())
      throw InputError(boost::join(assignments, ", ") +
                       ": once a simulation has started, it keeps its fields");
    const SystemOnMesh setting(current().evolution->on_mesh->domain.discretization, next.model);
    check_data(Forms(setting, input->penalties), now);
    make({now, next.model});
    latest_parameters = changed;
  }

  BlockVector
  Stepping::solution()
  {
    return Progress(current().integrator(), now).solution_at(now);
  }

  std::vector<double>
  Stepping::at(const std::string &field, const std::vector<Coordinates> &points)
  {
    return Probes(shown().evolution->on_mesh->space(), points, true)(
      solution().block(number_of(field)));
  }

  RunContext
  Stepping::context(KeptResults *results)
  {
    const RunInput &own = shown().input;
    return {trajectory->evolution->current,
            own.model,
            true,
            0,
            own.time,
            own.output,
            nullptr,
            nullptr,
            results};
  }

  Json
  Stepping::summary()
  {
    const Evolution &evolution = shown().evolution.value();
    Json             summary   = {{"time", now},
                                  {"steps", evolution.integrator->step_number()},
                                  {"cells", evolution.on_mesh->space().layout.n_global_cells()},
                                  {"final", measure(context(nullptr), {now, solution()})}};
    if (search)
      search->conclude(
        trajectory->check->findings(), *evolution.on_mesh, summary, trajectory->recorder->warn);
    summary["warnings"] = trajectory->recorder->warnings;
    return summary;
  }

  std::vector<Json>
  Stepping::history()
  {
    current();
    std::vector<Json> rows;
    std::copy_if(kept.history.begin(),
                 kept.history.end(),
                 std::back_inserter(rows),
                 [&](const Json &row) { return row["time"] <= now; });
    return rows;
  }

  std::vector<Snapshot>
  Stepping::snapshots()
  {
    KeptResults   shown;
    KeptSnapshots keeper(context(&shown));
    for (const Snapshot &snapshot : kept.snapshots)
      if (snapshot.time < now - slack_of_step * trajectory->integrator().step_size())
        shown.snapshots.push_back(snapshot);
    keeper.keep({now, solution()}, now);
    return std::move(shown.snapshots);
  }

  const std::vector<std::string> &
  Stepping::warnings()
  {
    return current().recorder->warnings;
  }

  const RunInput &
  Stepping::run_input()
  {
    return current().input;
  }

  void
  Stepping::show(const decltype(Hooks::observe) &observer)
  {
    observer(shown().evolution->on_mesh->space(),
             input->model,
             trajectory->integrator().step_number(),
             {now, solution()});
  }
} // namespace lbrfd
