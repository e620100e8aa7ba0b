#include <lbrfd/exceptions.h>
#include <lbrfd/output/history_file.h>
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
      return report::full_precision(value);
    }

    /// Adds measures to a row, under a prefix. A list of probes makes a column for each.
    void
    add_columns(Json &row, const std::string &prefix, const Json &measures)
    {
      for (const auto &[name, value] : measures.items())
        if (!value.is_array())
          row[prefix + name] = value;
        else
          for (std::size_t i = 0; i < value.size(); ++i)
            row[prefix + "probe_" + std::to_string(i + 1)] = value[i];
    }
  } // namespace

  HistoryFile::HistoryFile(const RunContext &context, const Json &saved, Warn warn)
    : context(context)
    , warn(std::move(warn))
    , errors(context, saved.is_null() ? saved : saved.at("state"))
  {
    if (!saved.is_null())
      {
        size           = saved.at("state").at("history_size");
        energy         = saved.at("state").at("energy");
        largest_energy = saved.at("state").at("largest_energy");
      }

    const std::filesystem::path path = context.directory.path / "history.csv";
    context.directory.claim({path.filename()});
    context.directory.ranks.on_root([&] {
      file = std::make_unique<File>(path, O_WRONLY | O_CREAT | O_APPEND);
      if (std::filesystem::file_size(path) < size)
        {
          context.log.warn("history.csv has lost rows since the checkpoint; they stay lost.");
          size = read_file(path).find_last_of('\n') + 1;
        }
      file->truncate(size);
    });
  }

  void
  HistoryFile::save(Json &saved)
  {
    context.directory.ranks.on_root([&] { file->sync(); });
    saved["state"].update(
      {{"history_size", size}, {"energy", energy}, {"largest_energy", largest_energy}});
    errors.save(saved["state"]);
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
  HistoryFile::keep_last_state(const Progress &progress)
  {
    if (!step_has_row)
      add_row(
        progress.integrator, {progress.integrator.time(), progress.integrator.solution()}, true);
  }

  void
  HistoryFile::close()
  {
    context.directory.ranks.on_root([&] { file->close(); });
  }

  Json
  HistoryFile::measure(const State &state) const
  {
    const Discretization &discretization = context.equations.discretization;

    Json fields;
    for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
      {
        const Vector &u                                    = state.y.block(field);
        const auto [min, max]                              = value_range(discretization, u);
        fields[context.equations.model.fields[field].name] = {
          {"l2_norm", discretization.mass->norm(u)},
          {"mass", discretization.basis_integrals * u},
          {"min", min},
          {"max", max},
          {"probes", context.probes(u)}};
      }
    const Json &first = fields.front();
    return {{"l2_norm", first["l2_norm"]},
            {"mass", first["mass"]},
            {"energy", context.equations.energy(state)},
            {"min", first["min"]},
            {"max", first["max"]},
            {"probes", first["probes"]},
            {"fields", fields}};
  }

  void
  HistoryFile::add_row(const Integrator &integrator, const State &state, const bool at_step)
  {
    const Equations &equations = context.equations;

    Json row = {
      {"step", integrator.step_number()}, {"time", state.t}, {"step_size", integrator.step_size()}};
    row.update(measure(state));
    const Json probes = {{"probes", row["probes"]}}, fields = row["fields"];
    row.erase("probes");
    row.erase("fields");
    for (const Json &field : fields)
      if (!std::isfinite(field["l2_norm"].get<double>()))
        throw RunError("the solution is no longer finite");
    if (equations.traits.is_gradient_flow)
      watch_energy(state.t, row["energy"]);

    // |U|_G^2 + tau/2 (|v|^2 + J(u, u))
    if (const auto dissipation =
          integrator.g_stability() ? equations.dissipation(state) : std::nullopt)
      {
        const std::optional<double> g_norm_squared =
          at_step ? integrator.g_norm_squared() : std::nullopt;
        row["g_energy"] = g_norm_squared ?
                            Json(*g_norm_squared + integrator.step_size() / 2 * *dissipation) :
                            Json();
      }

    for (unsigned int field = 0; field < fields.size(); ++field)
      {
        const Json own_errors = errors.measure(
          field, state, at_step ? std::optional(integrator.step_number()) : std::nullopt);
        if (field == 0)
          {
            add_columns(row, "", own_errors);
            add_columns(row, "", probes);
          }
        if (const std::string &name = equations.model.fields[field].name;
            equations.model.has_named_fields)
          {
            add_columns(row, name + '_', fields[name]);
            add_columns(row, name + '_', own_errors);
          }
      }
    append(row);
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
    context.directory.ranks.on_root([&] { file->write(text); });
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
  HistoryFile::conclude(const Integrator &integrator, Json &summary, RunRecord &)
  {
    const State last{integrator.time(), integrator.solution()};
    summary["final"] = measure(last);
    if (!lists_fields(context.equations.model))
      summary["final"].erase("fields");
    if (const Json found = errors.conclude(last); !found.is_null())
      summary["errors"] = found;
  }
} // namespace lbrfd
