#include <lbrfd/driver/reading/read_analysis.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    /// The work of the search grows as the square of this.
    constexpr long long most_modes = 1000;

    void
    require_constant_in_time(const Model &model)
    {
      if (const std::vector<FieldPointer> functions = model.functions_of_time(); !functions.empty())
        throw InputError(functions[0]->origin() +
                         ": this depends on t, so there is no steady state. Give its final value, "
                         "or set Analysis = transient");
    }

    void
    check_numerics_of_plate(const Reader &in, const RunInput &input)
    {
      in.require(input.degree >= 2,
                 "Space/Degree",
                 "a plate or a beam needs at least the degree 2, as straight lines cannot bend");
      in.require(input.solver != SolverType::iterative,
                 "Solver/Type",
                 "a plate or a beam has only the direct solver");
      for (const std::string penalty :
           {"Boundary value", "Boundary slope", "Interior", "Interior jump"})
        {
          const std::string key = "Space/" + penalty + " penalty";
          in.require(is_auto(in.text(key)) ||
                       in.text(key).text == in.parameters.declaration(key).default_value,
                     key,
                     "a plate or a beam chooses its own penalties; remove this entry");
        }
    }
  } // namespace

  void
  read_analysis(const Reader &in, RunInput &input)
  {
    input.analysis = in.choice<Analysis>(
      "Analysis",
      {{"transient"}, {"steady", "static", "stationary"}, {"modes", "modal", "eigenvalues"}});
    input.n_modes = in.integer("Modes", 1, most_modes);
    if (input.analysis == Analysis::steady)
      require_constant_in_time(input.model);
    if (input.analysis != Analysis::transient && !input.model.seeds.empty())
      throw InputError(input.model.seeds[0].value->origin() +
                       ": seeds appear in the course of time, so they need Analysis = transient");
    if (const Entry modes = in.parameters.get("Modes");
        in.parameters.get("Analysis").is_default &&
        modes.text != in.parameters.declaration("Modes").default_value)
      input.warnings.push_back(modes.origin + ": this is not used, because Analysis is not modes.");
    if (input.model.is_plate())
      check_numerics_of_plate(in, input);
  }
} // namespace lbrfd
