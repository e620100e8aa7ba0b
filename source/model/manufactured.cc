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
  Manufactured::stress(const unsigned int d, const unsigned int e) const
  {
    const ex nu = exact(model.poisson_ratio.value());
    return formula(unknown.stiffness) * ((1 - nu) * partial(partial(solution, d), e) +
                                         (d == e ? nu * diffusion(1, solution) : 0));
  }

  ex
  Manufactured::stress_divergence(const unsigned int d) const
  {
    ex sum = 0;
    for (unsigned int e = 0; e < dim; ++e)
      sum += partial(stress(d, e), e);
    return sum;
  }

  ex
  Manufactured::datum_of_plate(const Datum datum) const
  {
    const std::array<ex, 2> normal{symbol(Variable::nx), dim == 2 ? ex(symbol(Variable::ny)) : 0};
    const std::array<ex, 2> tangent{-normal[1], normal[0]};
    ex                      sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
      if (datum == Datum::shear)
        sum -= normal[d] * stress_divergence(d);
      else
        for (unsigned int e = 0; e < dim; ++e)
          sum += (datum == Datum::moment ? -normal[d] : tangent[d]) * stress(d, e) * normal[e];
    return sum;
  }

  ex
  Manufactured::source(const ex &given) const
  {
    const ex mobility = on_solution(formula(unknown.mobility));
    const ex rate     = differentiate(solution, Variable::t, origin);
    if (model.is_plate())
      {
        ex force = 0;
        for (unsigned int d = 0; d < dim; ++d)
          force += partial(stress_divergence(d), d);
        return rate + mobility * force - on_solution(given);
      }
    const ex mu = chemical_potential();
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
        case Datum::moment:
        case Datum::shear:
        case Datum::twist:
          return datum_of_plate(datum);
        case Datum::traction:
          break;
      }
    ex traction = -normal_derivative(moment());
    for (unsigned int d = 0; d < dim; ++d)
      traction += potential_slope(slope_of_field(field, d)) * symbol(component(Variable::nx, d));
    return traction;
  }

  ex
  Manufactured::share_of_wall(const Datum datum, const BoundaryCondition &boundary) const
  {
    const FieldPointer &wall = boundary.wall_energy;
    if (!wall ||
        datum != (boundary.uses(Datum::traction) ? Datum::traction : Datum::normal_derivative))
      return 0;
    const ex force =
      on_solution(differentiate(formula(wall), value_of_field(field), wall->origin()));
    return datum == Datum::traction ? force : force * power(formula(unknown.stiffness), -1);
  }
} // namespace lbrfd::symbolic
