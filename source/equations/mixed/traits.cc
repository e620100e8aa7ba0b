#include <lbrfd/equations/mixed/traits.h>

namespace lbrfd
{
  namespace
  {
    bool
    is_gradient_flow(const ModelOnMesh &setting)
    {
      bool is_flow = !setting.model.potential->depends_on(Variable::t) &&
                     setting.model.point_loads.points.empty();
      for (unsigned int i = 0; i < setting.model.fields.size(); ++i)
        {
          const Unknown &field = setting.model.fields[i];
          is_flow &=
            field.source->is_zero() && (is_constant(*field.stiffness) || !field.has_beam_term());
          for (const BoundaryCondition *boundary : setting.conditions_in_force(i))
            // The paper's forms on a held boundary are not the derivative of the
            // energy that is reported.
            is_flow &=
              boundary->does_no_work() && !(boundary->holds_value() && field.is_of_the_paper());
        }
      return is_flow;
    }

    /// The values and slopes that the equation of a field contains, beside its own derivatives.
    std::set<Variable>
    variables_in_equation(const Model &model, const unsigned int field)
    {
      std::vector<FieldPointer> terms{model.fields[field].source};
      for (unsigned int part = 0; part < 4; ++part)
        terms.push_back(model.potential->derivative(component(value_of_field(field), part)));
      for (const FieldPointer &wall : model.wall_energies())
        terms.push_back(wall->derivative(value_of_field(field)));
      std::set<Variable> found;
      for (const FieldPointer &term : terms)
        for (const Variable variable : solution_variables_of(*term))
          found.insert(variable);
      return found;
    }

    /// Whether a constant added to a field changes its own equation, at once or through others in
    /// equilibrium.
    bool
    feels_its_constant(const Model &model, const unsigned int field)
    {
      std::vector<unsigned int> reached{field};
      for (std::size_t r = 0; r < reached.size(); ++r)
        for (const Variable variable : variables_in_equation(model, reached[r]))
          {
            const unsigned int other = as_field_variable(variable).value().field;
            if (variable == value_of_field(field))
              return true;
            if (model.fields[other].dynamics == Dynamics::equilibrium &&
                std::count(reached.begin(), reached.end(), other) == 0)
              reached.push_back(other);
          }
      return false;
    }

    /// The leading coefficient over the domain's length to the power of the order.
    double
    longest_wave(const Unknown &field, const Discretization &discretization)
    {
      const Field &leading = field.has_curvature() ? *field.curvature_stiffness : *field.stiffness;
      return discretization.mean(discretization.project(leading, 0)) *
             std::pow(discretization.volume,
                      -double(field.order()) / discretization.space->dimension);
    }
  } // namespace

  Traits
  traits_of(const ModelOnMesh               &setting,
            const std::deque<FieldEquation> &fields,
            const ExtraTerms                &extra_terms)
  {
    const Model &model = setting.model;

    Traits traits;
    traits.is_symmetric_linear = model.is_symmetric_linear() && extra_terms.empty();
    traits.is_gradient_flow    = is_gradient_flow(setting) && extra_terms.empty();
    traits.rate_of_extra_terms = largest_rate(extra_terms, *setting.discretization);

    for (unsigned int i = 0; i < fields.size(); ++i)
      {
        FieldTraits &field   = traits.fields.emplace_back();
        field.conserves_mass = fields[i].conserves_mass;
        if (model.fields[i].dynamics != Dynamics::equilibrium)
          continue;
        field.is_algebraic = true;
        field.longest_wave = longest_wave(model.fields[i], *setting.discretization);
        field.floats       = field.longest_wave != 0 && !setting.is_held(i) &&
                       !fields[i].has_extra_term && !feels_its_constant(model, i);
      }
    return traits;
  }
} // namespace lbrfd
