#include <lbrfd/equations/terms/terms.h>

namespace lbrfd
{
  Terms::OfEquation::OfEquation(const Forms &forms, const unsigned int number, const bool is_closed)
    : is_closed(is_closed)
    , inflows(forms, forms.system.equations[number].field)
    , forcing(forms.discretization.layout)
  {
    const System::Equation &equation = forms.system.equations[number];
    for (const DiffusionTerm &term : equation.diffusions)
      diffusions.emplace_back(forms, term, equation.field, is_closed);
    for (const FluxTerm &flux : equation.fluxes)
      for (const DampingTerm &term : flux.dampings)
        dampings.emplace_back(forms, flux, term);
    if (equation.clamps)
      clamp.emplace(forms, equation);
    if (clamp && is_closed)
      require_conservation(*clamp->matrix, forms.discretization);

    for (unsigned int part = 0; part < forms.system.n_parts; ++part)
      {
        inflows.add(part, equation.inflows[part], test_values);
        inflows.add(part, equation.couples[part], test_slopes);
      }
    add_forcing(forcing, forms.setting, number);
  }

  Terms::Terms(const Forms &forms, const ExtraTerms &given_terms)
    : forms(forms)
    , system(forms.system)
  {
    for (auto [field, matrix] : given_terms)
      {
        matrix.share_equal_rows();
        extra_terms[system.fields[field].balance] =
          std::make_shared<CellBlockMatrix>(std::move(matrix));
      }
    plan_passes();

    // Faults of the data show now, and not in the first step.
    for (const System::Profile &field : system.fields)
      equation(field.balance);
    for (const unsigned int stage : system.energy.derivatives)
      equation(stage);
  }

  const Terms::OfEquation &
  Terms::equation(const unsigned int number) const
  {
    if (const auto known = equations.find(number); known != equations.end())
      return known->second;

    const System::Profile &field     = system.fields[system.equations[number].field];
    const auto             extra     = extra_terms.find(number);
    const bool             has_extra = extra != extra_terms.end(),
               is_closed =
                 number == field.balance && system.equations[number].is_closed && !has_extra;
    OfEquation &made = equations.try_emplace(number, forms, number, is_closed).first->second;
    made.extra       = has_extra ? extra->second : nullptr;
    return made;
  }

  const Gradient &
  Terms::gradient(const std::vector<bool> &is_chosen) const
  {
    return gradients.try_emplace(is_chosen, forms.setting, is_chosen).first->second;
  }

  const Terms::Lifting &
  Terms::lifting(const unsigned int unknown) const
  {
    if (const auto known = liftings.find(unknown); known != liftings.end())
      return known->second;

    const std::vector<std::optional<BoundaryData>> &values = system.equations[unknown].values;
    std::vector<bool>                               is_held;
    is_held.reserve(values.size());
    for (const std::optional<BoundaryData> &value : values)
      is_held.push_back(value.has_value());
    Lifting &made = liftings.try_emplace(unknown, Lifting{gradient(is_held), {}}).first->second;
    for (unsigned int d = 0; d < forms.discretization.space->dimension; ++d)
      {
        BoundaryLoads &loads = made.loads.emplace_back(forms, system.equations[unknown].field);
        for (unsigned int part = 0; part < system.n_parts; ++part)
          loads.add(
            part, values[part].value_or(BoundaryData()), [d](const FaceValues &face) -> Matrix {
              return face.normals.col(d).asDiagonal() * test_values(face);
            });
      }
    return made;
  }

  Variables
  Terms::operands_of(const Field &function) const
  {
    Variables found;
    for (const Variable variable : solution_variables_of(function))
      if (system.is_stage(variable) ||
          (system.lifts_slopes() && as_field_variable(variable).value().direction))
        found.push_back(variable);
    return found;
  }

  void
  Terms::plan_passes()
  {
    // All that needs no stage shares the first pass. A slope needs one if the boundary's value does.
    bool slopes_need_stages = false;
    for (unsigned int field = 0; field < system.fields.size(); ++field)
      for (const Variable variable : variables_in(system.equations[field].values))
        slopes_need_stages |= system.is_stage(variable);

    passes.resize(1 + system.equations.size());
    for (std::size_t e = 0; e < system.equations.size(); ++e)
      {
        const System::Equation        &equation = system.equations[e];
        const std::vector<const Law *> laws     = equation.laws();
        for (auto law = laws.begin() + equation.diffusions.size(); law != laws.end(); ++law)
          {
            const Field &function = *(*law)->function;
            const bool   is_late =
              system.reads_stages(function) || (slopes_need_stages && depends_on_slopes(function));
            passes[pass_of_law[*law] = is_late ? 1 + e : 0].laws.push_back(*law);
          }
      }

    for (Pass &pass : passes)
      {
        std::vector<FieldPointer> functions;
        std::set<Variable>        operands;
        for (const Law *law : pass.laws)
          for (const Variable variable : operands_of(*functions.emplace_back(law->function)))
            operands.insert(variable);
        if (!functions.empty())
          pass.functions = FieldGroup(functions);
        pass.operands.assign(operands.begin(), operands.end());
      }
  }
} // namespace lbrfd
