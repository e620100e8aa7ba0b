#include <lbrfd/output/error_record.h>

namespace lbrfd
{
  void
  keep_largest(Json &largest, const double value)
  {
    largest = largest.is_null() ? value : std::max(largest.get<double>(), value);
  }

  ErrorRecord::ErrorRecord(const RunContext &context, const Json &state)
    : context(context)
    , model(context.model)
    , n_startup_steps(context.time.scheme.n_steps())
  {
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      largest.push_back(state.is_null() ? Json{{"startup_l2", nullptr},
                                               {"marching_l2", nullptr},
                                               {"marching_linf", nullptr},
                                               {"marching_energy", nullptr}} :
                        field == 0      ? state.at("errors") :
                                          state.at("further_errors").at(field - 1));
  }

  Errors
  ErrorRecord::errors_of(const unsigned int field, const State &state)
  {
    norms.try_emplace(field,
                      context.equations().discretization,
                      model.fields[field].exact_solution,
                      context.output.maximum_norm);
    return norms.at(field)(state.t, state.y.block(field));
  }

  Json
  ErrorRecord::measure(const unsigned int                 field,
                       const State                       &state,
                       const std::optional<unsigned long> step_number)
  {
    if (!model.fields[field].exact_solution)
      return Json::object();
    const Errors errors = errors_of(field, state);
    if (step_number && *step_number <= n_startup_steps)
      keep_largest(largest[field]["startup_l2"], errors.l2);
    else if (step_number)
      {
        keep_largest(largest[field]["marching_l2"], errors.l2);
        keep_largest(largest[field]["marching_linf"], errors.linf);
        keep_largest(largest[field]["marching_energy"], errors.energy);
      }
    return {{"l2_error", errors.l2}, {"linf_error", errors.linf}, {"energy_error", errors.energy}};
  }

  void
  ErrorRecord::save(Json &state) const
  {
    state["errors"]         = largest[0];
    state["further_errors"] = Json(largest.begin() + 1, largest.end());
  }

  Json
  ErrorRecord::conclude(const State &last)
  {
    Json errors;
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      if (model.fields[field].exact_solution)
        {
          Json own        = largest[field];
          own["final_l2"] = errors_of(field, last).l2;
          if (field == 0)
            errors = own;

          errors["fields"][model.fields[field].name] = own;
        }
    return errors;
  }
} // namespace lbrfd
