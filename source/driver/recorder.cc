#include <lbrfd/driver/recorder.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/picture_store.h>
#include <lbrfd/output/report/text.h>

#include <fcntl.h>

namespace lbrfd
{
  using Json = Recorder::Json;

  namespace
  {
    constexpr unsigned int n_pictures = 5;

    /// A rise of the energy by less than this share of its largest size is the solvers' error.
    constexpr double harmless_energy_rise = 1e-7;

    /// Times that differ by this share of a step differ by round-off.
    constexpr double time_slack = 1e-9;

    std::vector<double>
    evenly_spaced(const double end, const unsigned int n_intervals)
    {
      std::vector<double> times;
      for (unsigned int i = 0; i <= n_intervals && n_intervals > 0; ++i)
        times.push_back(i == n_intervals ? end : end * i / n_intervals);
      return times;
    }

    /// Times this close to that of a step are taken for it.
    double
    slack(const Integrator &integrator)
    {
      return time_slack * integrator.step_size();
    }

    bool
    is_now(const Integrator &integrator, const double time)
    {
      return std::abs(time - integrator.time()) <= slack(integrator);
    }

    Vector
    solution_at(const Integrator &integrator, const double time)
    {
      return is_now(integrator, time) ? integrator.solution().block(0) :
                                        integrator.solution_at(time).block(0);
    }

    /// The shortest digits that read back to the same number; nothing for null.
    std::string
    cell_text(const Json &value)
    {
      if (!value.is_number_float())
        return value.is_null() ? "" : value.dump();
      return report::full_precision(value);
    }

    void
    keep_largest(Json &largest, const double value)
    {
      largest = largest.is_null() ? value : std::max(largest.get<double>(), value);
    }
  } // namespace

  Recorder::Recorder(const Problem   &problem,
                     OutputDirectory &directory,
                     Log             &log,
                     const Json      &saved)
    : problem(problem)
    , directory(directory)
    , log(log)
    , snapshots(problem.space(),
                directory,
                saved.is_null() ? std::vector<double>() :
                                  saved.at("snapshots").get<std::vector<double>>())
    , raster(problem.space())
  {
    if (problem.input.model.exact_solution)
      error_norms.emplace(*problem.discretization,
                          problem.input.model.exact_solution,
                          problem.input.output.maximum_norm);

    state = {{"time", -1.},
             {"history_size", 0},
             {"errors",
              {{"startup_l2", nullptr},
               {"marching_l2", nullptr},
               {"marching_linf", nullptr},
               {"marching_energy", nullptr}}},
             {"energy", nullptr},
             {"largest_energy", nullptr}};
    if (!saved.is_null())
      {
        state    = saved.at("state");
        warnings = saved.at("warnings").get<std::vector<std::string>>();
        // In format 1 the only warning of a run under way is that of the energy.
        topics = saved.value("topics", warnings.empty() ? Topics() : Topics{"energy"});
        restore_pictures(saved);
      }

    directory.claim({"history.csv"});
    directory.ranks.on_root([&] {
      history =
        std::make_unique<File>(directory.path / "history.csv", O_WRONLY | O_CREAT | O_APPEND);
      if (std::filesystem::file_size(directory.path / "history.csv") < state["history_size"])
        {
          log.warn("history.csv has lost rows since the checkpoint; they stay lost.");
          state["history_size"] = read_file(directory.path / "history.csv").find_last_of('\n') + 1;
        }
      history->truncate(state["history_size"]);
    });
  }

  void
  Recorder::restore_pictures(const Json &saved)
  {
    if (saved.contains("pictures"))
      {
        pictures = unpack_pictures(saved["pictures"]);
        return;
      }
    const std::size_t n_wanted = saved.at("n_pictures");
    if (directory.ranks.is_root())
      pictures = read_pictures(directory.path);
    if (directory.ranks.is_root() && pictures.size() < n_wanted)
      log.warn(pictures_name + " is lost or damaged, so the report lacks the earlier pictures.");
    pictures.resize(std::min(pictures.size(), n_wanted));
  }

  Json
  Recorder::save()
  {
    problem.space().layout.ranks.on_root([&] { history->sync(); });
    if (directory.ranks.any(directory.ranks.is_root() && pictures.size() != n_stored_pictures))
      write_pictures(directory, pictures);
    n_stored_pictures = pictures.size();
    return {{"state", state},
            {"snapshots", snapshots.times()},
            {"warnings", warnings},
            {"topics", topics},
            {"n_pictures", pictures.size()}};
  }

  void
  Recorder::warn(const std::string &topic, const std::string &message)
  {
    if (topics.insert(topic).second)
      log.warn(warnings.emplace_back(message));
  }

  std::vector<double>
  Recorder::due(const std::vector<double> &schedule, const Integrator &integrator) const
  {
    return {
      std::upper_bound(schedule.begin(), schedule.end(), state["time"].get<double>()),
      std::upper_bound(schedule.begin(), schedule.end(), integrator.time() + slack(integrator))};
  }

  void
  Recorder::observe(const Integrator &integrator)
  {
    const OutputSettings &output = problem.input.output;
    const double          end    = problem.input.time.end;

    std::optional<double> row_of_step;
    if (integrator.finished() ||
        (output.diagnostics_every > 0 && integrator.step_number() % output.diagnostics_every == 0))
      row_of_step = integrator.time();
    for (const double time : due(output.times, integrator))
      if (is_now(integrator, time))
        row_of_step = time;
      else
        add_row(integrator, time, solution_at(integrator, time), false);
    if (row_of_step)
      add_row(integrator, *row_of_step, integrator.solution().block(0), true);
    step_has_row = row_of_step.has_value();

    for (const double time : due(evenly_spaced(end, output.n_snapshots), integrator))
      {
        const Vector u = solution_at(integrator, time);
        snapshots.write(time, u, problem.spatial_operator->minus_laplacian(time, u));
      }
    for (const double time : due(evenly_spaced(end, n_pictures), integrator))
      pictures.push_back(raster(time, solution_at(integrator, time)));

    state["time"] = integrator.time() + slack(integrator);
  }

  void
  Recorder::keep_last_state(const Integrator &integrator)
  {
    const double  time = integrator.time();
    const Vector &u    = integrator.solution().block(0);
    if (!step_has_row)
      add_row(integrator, time, u, true);
    if (!snapshots.times().empty() && !is_now(integrator, snapshots.times().back()))
      snapshots.write(time, u, problem.spatial_operator->minus_laplacian(time, u));
  }

  void
  Recorder::close()
  {
    directory.ranks.on_root([&] { history->close(); });
  }

  Json
  Recorder::measure(const Vector &u) const
  {
    const Discretization &discretization = *problem.discretization;
    const auto [min, max]                = value_range(discretization, u);
    return {{"l2_norm", discretization.mass->norm(u)},
            {"mass", discretization.basis_integrals * u},
            {"energy", problem.spatial_operator->energy(u)},
            {"min", min},
            {"max", max},
            {"probes", (*problem.probes)(u)}};
  }

  void
  Recorder::add_row(const Integrator &integrator,
                    const double      time,
                    const Vector     &u,
                    const bool        at_step)
  {
    Json row = {
      {"step", integrator.step_number()}, {"time", time}, {"step_size", integrator.step_size()}};
    row.update(measure(u));
    const Json probes = row["probes"];
    row.erase("probes");
    if (!std::isfinite(row["l2_norm"].get<double>()))
      throw RunError("the solution is no longer finite");
    if (problem.spatial_operator->is_gradient_flow())
      watch_energy(time, row["energy"]);

    // |U|_G^2 + tau/2 (|v|^2 + J(u, u))
    if (integrator.g_stability())
      {
        const std::optional<double> g_norm_squared =
          at_step ? integrator.g_norm_squared() : std::nullopt;
        row["g_energy"] =
          g_norm_squared ?
            Json(*g_norm_squared +
                 integrator.step_size() / 2 * problem.spatial_operator->dissipation(time, u)) :
            Json();
      }

    if (error_norms)
      {
        const Errors errors = (*error_norms)(time, u);
        row.update(
          {{"l2_error", errors.l2}, {"linf_error", errors.linf}, {"energy_error", errors.energy}});
        if (at_step && integrator.step_number() <= problem.input.time.scheme.n_steps())
          keep_largest(state["errors"]["startup_l2"], errors.l2);
        else if (at_step)
          {
            keep_largest(state["errors"]["marching_l2"], errors.l2);
            keep_largest(state["errors"]["marching_linf"], errors.linf);
            keep_largest(state["errors"]["marching_energy"], errors.energy);
          }
      }
    for (std::size_t i = 0; i < probes.size(); ++i)
      row["probe_" + std::to_string(i + 1)] = probes[i];

    std::string names, values;
    for (const auto &[name, value] : row.items())
      {
        names += name + ',';
        values += cell_text(value) + ',';
      }
    names.back() = values.back() = '\n';
    append(state["history_size"] == 0 ? names + values : values);
  }

  void
  Recorder::append(const std::string &text)
  {
    problem.space().layout.ranks.on_root([&] { history->write(text); });
    state["history_size"] = state["history_size"].get<std::size_t>() + text.size();
  }

  void
  Recorder::watch_energy(const double time, const double energy)
  {
    keep_largest(state["largest_energy"], std::abs(energy));
    const double rise = state["energy"].is_null() ? 0 : energy - state["energy"].get<double>();
    state["energy"]   = energy;
    if (rise > harmless_energy_rise * state["largest_energy"].get<double>() +
                 std::numeric_limits<double>::min())
      {
        std::ostringstream message;
        message << "the free energy rises by " << rise << " at t = " << time
                << ", though this equation only lowers it. Take more steps, or set a smaller "
                   "Time/Tolerance.";
        warn("energy", message.str());
      }
  }

  void
  Recorder::conclude(const Integrator &integrator, Json &summary)
  {
    const Vector &u  = integrator.solution().block(0);
    summary["final"] = measure(u);
    if (!integrator.finished() && integrator.step_number() > 0)
      pictures.push_back(raster(integrator.time(), u));
    if (error_norms)
      {
        summary["errors"]             = state["errors"];
        summary["errors"]["final_l2"] = (*error_norms)(integrator.time(), u).l2;
      }
  }
} // namespace lbrfd
