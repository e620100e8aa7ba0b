#include <lbrfd/exceptions.h>
#include <lbrfd/output/history_rows.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/summary.h>

namespace lbrfd
{
  namespace
  {
    /// Adds measures to a row, under a prefix. A list of probes makes a column for each.
    void
    add_columns(Json &row, const std::string &prefix, const Json &measures)
    {
      for (const auto &[name, value] : measures.items())
        if (!value.is_array())
          row[prefix + name] = value;
        else
          for (std::size_t i = 0; i < value.size(); ++i)
            row[prefix + report::name_at_probe(name, i)] = value[i];
    }
  } // namespace

  std::vector<std::string>
  history_columns(const Model      &model,
                  const System     &system,
                  const Scheme     &scheme,
                  const std::size_t n_probes)
  {
    std::vector<std::string> columns = {
      "step", "time", "step_size", "energy", "cells", "space_estimate", "length_scale"};
    if ((system.is_biharmonic || system.bending) && g_stability(scheme))
      columns.emplace_back("g_energy");
    const auto add_probes = [&](const std::string &prefix, const std::string &list) {
      for (std::size_t probe = 0; probe < n_probes; ++probe)
        columns.push_back(prefix + report::name_at_probe(list, probe));
    };
    const auto add_field = [&](const std::string &prefix, const ModelField &field) {
      for (const char *name : {"l2_norm", "mass", "min", "max"})
        columns.push_back(prefix + name);
      for (const char *name : {"l2_error", "linf_error", "energy_error"})
        if (field.exact_solution)
          columns.push_back(prefix + name);
      add_probes(prefix, "probes");
    };

    add_field("", model.fields[0]);
    for (const ModelField &field : model.fields)
      if (model.has_named_fields)
        add_field(field.name + '_', field);
    for (const std::string moment : {"moment_xx", "moment_yy", "moment_xy"})
      if (model.is_plate() && (model.dimension > 1 || moment == "moment_xx"))
        add_probes("", moment);
    return columns;
  }

  HistoryRows::HistoryRows(const RunContext &context,
                           const Json       &saved,
                           const SpaceError &space_error)
    : errors(context, saved.is_null() ? saved : saved.at("state"))
    , space_error(space_error)
    , context(context)
  {
  }

  Json
  HistoryRows::operator()(const Integrator &integrator, const State &state, const Kind kind)
  {
    const Equations &equations = context.equations();

    Json row = {
      {"step", integrator.step_number()}, {"time", state.t}, {"step_size", integrator.step_size()}};
    Json measures = measure(context, state), probes = Json::object();
    if (context.referee != nullptr && kind >= Kind::recorded_between_steps)
      context.referee->review(state, measures);
    const Json fields = measures["fields"], length_scale = measures["length_scale"],
               integrals = measures.value("integrals", Json::object()),
               others    = measures.value("measures", Json::object());
    for (const char *key : {"fields", "length_scale", "integrals", "measures", "regions"})
      measures.erase(key);
    for (const auto &[name, value] : measures.items())
      (value.is_array() ? probes : row)[name] = value;
    for (const Json &field : fields)
      if (!std::isfinite(field["l2_norm"].get<double>()))
        throw RunError("the solution is no longer finite");

    // |U|_G^2 + tau/2 (|v|^2 + J(u, u))
    if (const auto dissipation =
          integrator.g_stability() ? equations.dissipation(state) : std::nullopt)
      {
        const std::optional<double> g_norm_squared =
          kind == Kind::step || kind == Kind::recorded_step ? integrator.g_norm_squared() :
                                                              std::nullopt;
        row["g_energy"] = g_norm_squared ?
                            Json(*g_norm_squared + integrator.step_size() / 2 * *dissipation) :
                            Json();
      }

    for (unsigned int field = 0; field < fields.size(); ++field)
      {
        const Json own_errors = errors.measure(
          field,
          state,
          kind == Kind::recorded_step ? std::optional(integrator.step_number()) : std::nullopt);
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
    row.update({{"cells", equations.discretization.layout.n_global_cells()},
                {"space_estimate", space_error.latest()},
                {"length_scale", length_scale}});
    row.update(integrals);
    row.update(others);
    return row;
  }
} // namespace lbrfd
