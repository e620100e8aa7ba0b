#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/manufactured.h>

namespace lbrfd::symbolic
{
  namespace
  {
    ex
    formula(const FieldPointer &field)
    {
      return expression_of(*field).value();
    }
  } // namespace

  Manufactured::Manufactured(const Model &model, const unsigned int field, const unsigned int dim)
    : solution(formula(model.fields[field].exact_solution))
    , model(model)
    , unknown(model.fields[field])
    , field(field)
    , dim(dim)
    , origin(unknown.exact_solution->origin())
  {
  }

  ex
  Manufactured::partial(const ex &f, const unsigned int d) const
  {
    return differentiate(f, component(Variable::x, d), origin);
  }

  ex
  Manufactured::diffusion(const ex &weight, const ex &f) const
  {
    ex sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
      sum += partial(weight * partial(f, d), d);
    return sum;
  }

  ex
  Manufactured::normal_derivative(const ex &f) const
  {
    ex sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
      sum += partial(f, d) * symbol(component(Variable::nx, d));
    return sum;
  }

  ex
  Manufactured::on_solution(const ex &f) const
  {
    GiNaC::exmap values;
    for (const Variable variable : solution_variables_of(*make_field(f, origin)))
      {
        const auto [index, direction] = as_field_variable(variable).value();
        const Unknown &other          = model.fields[index];
        if (other.exact_solution == nullptr)
          throw InputError(origin + ": the equation of " + unknown.name + " contains " +
                           other.name + ", so its `auto` data need an exact solution of " +
                           other.name + " too");
        const ex value           = formula(other.exact_solution);
        values[symbol(variable)] = direction ? partial(value, *direction) : value;
      }
    return substitute(f, values, origin);
  }

  ex
  Manufactured::potential_slope(const Variable variable) const
  {
    return on_solution(
      differentiate(formula(model.potential), variable, model.potential->origin()));
  }

  ex
  Manufactured::moment() const
  {
    return unknown.has_curvature() ? formula(unknown.curvature_stiffness) * diffusion(1, solution) :
                                     0;
  }

  ex
  Manufactured::chemical_potential() const
  {
    const ex kappa = formula(unknown.stiffness);
    ex       mu    = potential_slope(value_of_field(field)) + diffusion(1, moment()) -
            (unknown.has_beam_term() ? kappa * diffusion(1, solution) : diffusion(kappa, solution));
    for (unsigned int d = 0; d < dim; ++d)
      mu -= partial(potential_slope(slope_of_field(field, d)), d);
    return mu;
  }

  ex
  Manufactured::source(const ex &given) const
  {
    const ex mu = chemical_potential(), mobility = on_solution(formula(unknown.mobility));
    const ex rate = differentiate(solution, Variable::t, origin);
    return (unknown.dynamics == Dynamics::conserved    ? rate - diffusion(mobility, mu) :
            unknown.dynamics == Dynamics::nonconserved ? rate + mobility * mu :
                                                         mu) -
           on_solution(given);
  }

  ex
  Manufactured::datum(const Datum datum) const
  {
    switch (datum)
      {
        case Datum::value:
          return solution;
        case Datum::normal_derivative:
          return normal_derivative(solution);
        case Datum::laplacian:
          return diffusion(1, solution);
        case Datum::flux:
          return on_solution(formula(unknown.mobility)) * normal_derivative(chemical_potential());
        case Datum::chemical_potential:
          return chemical_potential();
        case Datum::traction:
          break;
      }
    ex traction = -normal_derivative(moment());
    for (unsigned int d = 0; d < dim; ++d)
      traction += potential_slope(slope_of_field(field, d)) * symbol(component(Variable::nx, d));
    return traction;
  }
} // namespace lbrfd::symbolic
