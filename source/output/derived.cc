#include <lbrfd/equations/checks/table_ranges.h>
#include <lbrfd/output/derived.h>

namespace lbrfd
{
  namespace
  {
    bool
    is_shown(const ShownFunctions &functions, const std::string &name)
    {
      return std::any_of(functions.begin(), functions.end(), [&](const auto &function) {
        return function.first == name;
      });
    }
  } // namespace

  Vector
  project_measured(const Measured &measured, const Equations &equations, const State &state)
  {
    if (measured.guard)
      require_within_tables(*measured.guard, equations, state);
    const Discretization &discretization = equations.discretization;
    const BlockVector     y              = equations.with_stages(*measured.function, state);
    Vector                projection     = discretization.layout.make_vector();
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      const Array values = batch.integrand(*measured.function, y);
      require_finite(*measured.function, values, batch.arguments, discretization.space->dimension);
      batch.add_integrals(projection, values);
    });
    discretization.inverse_mass.vmult(projection, projection);
    return projection;
  }

  ShownFunctions
  pictured_functions(const RunContext &context, const State &state)
  {
    ShownFunctions all;
    for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
      all.emplace_back(context.model.fields[field].name, state.y.block(field));
    for (const Measured &derived : context.output.derived)
      all.emplace_back(derived.name, project_measured(derived, context.equations(), state));
    return all;
  }

  ShownFunctions
  profiled_functions(const RunContext &context, const State &state)
  {
    const Equations &equations = context.equations();
    ShownFunctions   all       = pictured_functions(context, state);
    for (auto &[name, moment] : equations.moments(state))
      all.emplace_back(name, std::move(moment));
    if (!equations.model.has_named_fields && equations.system.equations[0].order > 2 &&
        !is_shown(all, "v"))
      all.emplace_back("v", equations.minus_laplacian(0, state));
    return all;
  }

  void
  add_chemical_potentials(ShownFunctions &functions, const Equations &equations, const State &state)
  {
    const System &system = equations.system;
    for (const unsigned int stage : system.energy.derivatives)
      if (const std::string name = name_of(value_of_field(stage), equations.model.names());
          !system.fields[system.equations[stage].field].is_algebraic &&
          !system.equations[stage].is_empty() && !is_shown(functions, name))
        functions.emplace_back(name, equations.stage(stage, state));
  }
} // namespace lbrfd
