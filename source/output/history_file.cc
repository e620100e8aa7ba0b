#include <lbrfd/output/history_file.h>
#include <lbrfd/output/kept_results.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/text.h>

#include <fcntl.h>

namespace lbrfd
{
  namespace
  {
    /// A rise of the energy by less than this share of its largest size is the solvers' error.
    constexpr double harmless_energy_rise = 1e-7;

    /// The shortest digits that read back to the same number; nothing for null.
    std::string
    cell_text(const Json &value)
    {
      if (!value.is_number_float())
        return value.is_null() ? "" : value.dump();
      return std::isfinite(value.get<double>()) ? report::full_precision(value) : "";
    }
  } // namespace

  HistoryFile::HistoryFile(const RunContext &context,
                           const Json       &saved,
                           Warn              warn,
                           HistoryRows      &rows)
    : context(context)
    , warn(std::move(warn))
    , rows(rows)

  {
    if (context.directory == nullptr)
      return;
    if (!saved.is_null())
      {
        size             = saved.at("state").at("history_size");
        energy           = saved.at("state").at("energy");
        largest_energy   = saved.at("state").at("largest_energy");
        has_mesh_columns = saved.at("state").value("has_mesh_columns", false);
        has_length_scale = saved.at("state").value("has_length_scale", false);
      }

    const std::filesystem::path path = context.directory->path / "history.csv";
    context.directory->claim({path.filename()});
    context.directory->ranks.on_root([&] {
      file = std::make_unique<File>(path, O_WRONLY | O_CREAT | O_APPEND);
      if (std::filesystem::file_size(path) < size)
        {
          context.log->warn("history.csv has lost rows since the checkpoint; they stay lost.");
          size = read_file(path).find_last_of('\n') + 1;
        }
      file->truncate(size);
    });
  }

  void
  HistoryFile::save(Json &saved)
  {
    context.directory->ranks.on_root([&] { file->sync(); });
    saved["state"].update({{"history_size", size},
                           {"energy", energy},
                           {"largest_energy", largest_energy},
                           {"has_mesh_columns", has_mesh_columns},
                           {"has_length_scale", has_length_scale}});
    rows.errors.save(saved["state"]);
  }

  void
  HistoryFile::observe(const Progress &progress)
  {
    const Integrator   &integrator = progress.integrator;
    const unsigned long every      = context.output.diagnostics_every;

    std::optional<double> row_of_step;
    if (integrator.finished() || (every > 0 && integrator.step_number() % every == 0))
      row_of_step = integrator.time();
    for (const double time : progress.due(context.output.times))
      if (progress.is_now(time))
        row_of_step = time;
      else
        add_row(integrator, {time, progress.solution_at(time)}, false);
    if (row_of_step)
      add_row(integrator, {*row_of_step, integrator.solution()}, true);
    step_has_row = row_of_step.has_value();
  }

  void
  HistoryFile::leave_mesh()
  {
    // Another mesh has another discrete energy.
    energy = nullptr;
    rows.errors.leave_mesh();
  }

  void
  HistoryFile::keep_last_state(const Progress &progress)
  {
    if (!step_has_row)
      add_row(
        progress.integrator, {progress.integrator.time(), progress.integrator.solution()}, true);
  }

  void
  HistoryFile::close()
  {
    if (context.directory != nullptr)
      context.directory->ranks.on_root([&] { file->close(); });
  }

  void
  HistoryFile::add_row(const Integrator &integrator, const State &state, const bool at_step)
  {
    Json row =
      rows(integrator,
           state,
           at_step ? HistoryRows::Kind::recorded_step : HistoryRows::Kind::recorded_between_steps);
    // Without a potential, the energy of a constant is nothing but round-off.
    const Model &model = context.model;
    if (context.equations().traits.is_gradient_flow && !row["energy"].is_null() &&
        !(model.fields.size() == 1 && model.potential->is_zero() && row["length_scale"].is_null()))
      watch_energy(state.t, row["energy"]);
    for (const auto &integrand : context.output.integrands)
      if (const Json &value = row[integrand.name];
          !value.is_null() && !std::isfinite(value.get<double>()))
        warn("integral",
             integrand.function->origin() + ": the integral " + integrand.name +
               " is not finite at t = " + report::general(state.t) +
               ", so the history has a gap there.");
    if (!has_mesh_columns)
      for (const char *column : {"cells", "space_estimate"})
        row.erase(column);
    if (!has_length_scale)
      row.erase("length_scale");
    if (context.directory != nullptr)
      append(row);
    if (context.kept != nullptr)
      context.kept->history.push_back(std::move(row));
  }

  void
  HistoryFile::append(const Json &row)
  {
    std::string names, values;
    for (const auto &[name, value] : row.items())
      {
        names += name + ',';
        values += cell_text(value) + ',';
      }
    names.back() = values.back() = '\n';
    const std::string text       = size == 0 ? names + values : values;
    context.directory->ranks.on_root([&] { file->write(text); });
    size += text.size();
  }

  void
  HistoryFile::watch_energy(const double time, const double new_energy)
  {
    keep_largest(largest_energy, std::abs(new_energy));
    const double rise = energy.is_null() ? 0 : new_energy - energy.get<double>();
    energy            = new_energy;
    if (rise >
        harmless_energy_rise * largest_energy.get<double>() + std::numeric_limits<double>::min())
      {
        std::ostringstream message;
        message << "the free energy rises by " << rise << " at t = " << time
                << ", though this equation only lowers it. Take more steps, or set a smaller "
                   "Time/Tolerance.";
        warn("energy", message.str());
      }
  }

  void
  HistoryFile::preview(const Integrator &integrator, RunRecord &record)
  {
    // The clock decides on a preview, so that must not count in any check.
    RunContext unchecked    = context;
    unchecked.referee       = nullptr;
    record.summary["final"] = final_measures(unchecked, {integrator.time(), integrator.solution()});
  }

  void
  HistoryFile::conclude(const Integrator &integrator, Json &summary, RunRecord &)
  {
    const State last{integrator.time(), integrator.solution()};
    summary["final"] = final_measures(context, last);
    if (const Json found = rows.errors.conclude(last); !found.is_null())
      summary["errors"] = found;
  }
} // namespace lbrfd
