#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/text/manufactured.h>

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
  Manufactured::divergence(const std::vector<ex> &vector) const
  {
    ex sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
      sum += partial(vector[d], d);
    // Term by term, x cancels where it can.
    const ex curvature = model.radial_power / symbol(Variable::x);
    for (const ex &term : GiNaC::is_a<GiNaC::add>(vector[0]) ?
                            GiNaC::exvector(vector[0].begin(), vector[0].end()) :
                            GiNaC::exvector{vector[0]})
      sum += curvature * term;
    return sum;
  }

  ex
  Manufactured::diffusion(const ex &weight, const ex &f) const
  {
    std::vector<ex> vector(dim);
    for (unsigned int d = 0; d < dim; ++d)
      vector[d] = weight * partial(f, d);
    return divergence(vector);
  }

  ex
  Manufactured::with_mobilities(const std::function<ex(const ex &)> &of) const
  {
    std::map<unsigned int, FieldPointer> mobilities = unknown.cross_mobilities;
    mobilities[field]                               = unknown.mobility;
    ex sum                                          = 0;
    for (const auto &[other, mobility] : mobilities)
      if (!mobility->is_zero())
        sum += on_solution(formula(mobility)) *
               of(on_solution(symbol(value_of_field(model.fields.size() + other))));
    return sum;
  }

  std::vector<ex>
  Manufactured::flux(const bool with_current) const
  {
    std::vector<ex> vector(dim);
    for (unsigned int d = 0; d < dim; ++d)
      {
        if (unknown.dynamics == Dynamics::conserved)
          vector[d] = with_mobilities([&](const ex &mu) { return partial(mu, d); });
        if (with_current && !unknown.current.empty())
          vector[d] -= on_solution(formula(unknown.current[d]));
      }
    return vector;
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
        const unsigned int n          = model.fields.size();
        const ModelField  &other      = model.fields[index % n];
        if (other.exact_solution == nullptr)
          throw InputError(origin + ": the equation of " + unknown.name + " contains " +
                           other.name + ", so its `auto` data need an exact solution of " +
                           other.name + " too");
        const Manufactured exact(model, index % n, dim);

        const ex value           = index < n     ? exact.solution :
                                   index < 2 * n ? exact.chemical_potential() :
                                   index < 3 * n ? differentiate(exact.solution, Variable::t, origin) :
                                                   -stress(variable == moment_variable(1) ? 1 : 0,
                                                 variable == moment_variable(0) ? 0 : 1);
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
    std::vector<ex> force(dim);
    for (unsigned int d = 0; d < dim; ++d)
      force[d] = potential_slope(slope_of_field(field, d));
    return mu - divergence(force);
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
        sum -= normal[d] * (stress_divergence(d) - potential_slope(slope_of_field(0, d)));
      else
        for (unsigned int e = 0; e < dim; ++e)
          sum += (datum == Datum::moment ? -normal[d] : tangent[d]) * stress(d, e) * normal[e];
    return sum;
  }

  ex
  Manufactured::source(const ex &given) const
  {
    const ex rate = differentiate(solution, Variable::t, origin);
    if (model.is_plate())
      {
        ex force = potential_slope(Variable::u);
        for (unsigned int d = 0; d < dim; ++d)
          force += partial(stress_divergence(d) - potential_slope(slope_of_field(0, d)), d);
        return rate + formula(unknown.mobility) * force - on_solution(given);
      }
    return (unknown.dynamics == Dynamics::equilibrium ? 0 : rate) - divergence(flux(true)) +
           (unknown.dynamics == Dynamics::conserved ? 0 : with_mobilities([](const ex &mu) {
             return mu;
           })) -
           on_solution(given);
  }

  ex
  Manufactured::datum(const Datum datum, const BoundaryType type) const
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
          {
            const std::vector<ex> vector = flux(type != BoundaryType::outflow);
            ex                    inflow = 0;
            for (unsigned int d = 0; d < dim; ++d)
              inflow += vector[d] * symbol(component(Variable::nx, d));
            return inflow;
          }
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
    if (wall && model.is_plate())
      {
        const auto force_by = [&](const Variable variable) {
          return on_solution(differentiate(formula(wall), variable, wall->origin()));
        };
        ex share = datum == Datum::shear ? force_by(Variable::u) : 0;
        for (unsigned int d = 0; d < dim && datum == Datum::moment; ++d)
          share -= symbol(component(Variable::nx, d)) * force_by(slope_of_field(0, d));
        return share;
      }
    if (!wall ||
        datum != (boundary.uses(Datum::traction) ? Datum::traction : Datum::normal_derivative))
      return 0;
    const ex force =
      on_solution(differentiate(formula(wall), value_of_field(field), wall->origin()));
    return datum == Datum::traction ? force : force * power(formula(unknown.stiffness), -1);
  }
} // namespace lbrfd::symbolic
