#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/model/field_algebra.h>
#include <lbrfd/model/system/lowering.h>

#include <set>

namespace lbrfd
{
  namespace
  {
    using Part = std::vector<const BoundaryCondition *>;

    /// One that several fields share comes once.
    std::vector<FieldPointer>
    walls_of(const Part &part)
    {
      std::vector<FieldPointer> walls;
      std::set<std::string>     origins;
      for (const BoundaryCondition *condition : part)
        if (condition->wall_energy && origins.insert(condition->wall_energy->origin()).second)
          walls.push_back(condition->wall_energy);
      return walls;
    }

    /// Adds what one field has on the newest part.
    class EdgeLowering
    {
    public:
      EdgeLowering(
        System &system, const Model &model, const Part &part, const unsigned int w, Laws &law)
        : system(system)
        , model(model)
        , field(model.fields[w])
        , condition(*part[w])
        , w(w)
        , stages(w, model.fields.size())
        , balance(system.equations[system.fields[w].balance])
        , law(law)
      {
      }

      void
      run()
      {
        if (condition.holds_value())
          system.equations[w].values.back() = data(Datum::value);
        if (model.is_plate())
          add_loads_of_plate();
        else
          {
            add_to_chemical_potential();
            add_to_balance();
          }
        for (System::Equation *equation : {&balance, &system.equations[stages.potential]})
          if (equation->clamps)
            equation->clamps->push_back(condition.is_clamped() ?
                                          std::optional(data(Datum::normal_derivative)) :
                                          std::nullopt);

        const auto if_fixed = [&](const bool is_held, const Datum datum) {
          return is_held && !depends_on_solution(*condition[datum]) ? condition[datum] : nullptr;
        };
        system.fields[w].fixed_values.push_back(if_fixed(condition.holds_value(), Datum::value));
        system.fields[w].fixed_slopes.push_back(if_fixed(holds_slope(), Datum::normal_derivative));
        system.fields[w].misfits_of_flux.push_back(
          field.order == 2 && !condition.holds_value() ? misfit_of_flux() : nullptr);
      }

    private:
      BoundaryData
      data(const FieldPointer &function, const FieldPointer &factor = nullptr) const
      {
        return function->is_zero() || (factor && factor->is_zero()) ?
                 BoundaryData() :
                 BoundaryData{{w, law(function), factor}};
      }

      BoundaryData
      data(const Datum datum, const FieldPointer &factor = nullptr) const
      {
        return data(condition[datum], factor);
      }

      static void
      append(BoundaryData &sum, const BoundaryData &more)
      {
        sum.insert(sum.end(), more.begin(), more.end());
      }

      /// With slopes in the potential, a wall energy or a current, the boundary holds a force or a flux in its place.
      bool
      holds_slope() const
      {
        const std::vector<FieldPointer> &walls = system.energy.walls.back();
        return condition.uses(Datum::normal_derivative) &&
               (condition.is_clamped() || field.has_curvature() || model.is_plate() ||
                !(depends_on_gradient(*model.potential, w) ||
                  (field.order == 2 && !field.current.empty() &&
                   condition.type == BoundaryType::no_flux) ||
                  std::any_of(walls.begin(), walls.end(), [&](const FieldPointer &wall) {
                    return wall->depends_on(value_of_field(w));
                  })));
      }

      /// The derivative along the normal of a function of the place and the fields' values.
      FieldPointer
      normal_derivative(const Law &function) const
      {
        const std::string origin = function.function->origin();
        FieldPointer      whole  = constant_field(0);
        for (unsigned int d = 0; d < model.dimension; ++d)
          {
            FieldPointer slope = function.function->derivative(component(Variable::x, d));
            for (const auto &[variable, derivative] : function.derivatives)
              if (const auto [other, direction] = as_field_variable(variable).value(); !direction)
                slope =
                  sum(slope, product(derivative, variable_field(slope_of_field(other, d), origin)));
            whole = sum(whole, product(slope, variable_field(component(Variable::nx, d), origin)));
          }
        return whole;
      }

      FieldPointer
      misfit_of_flux() const
      {
        FieldPointer misfit = scaled(-1, condition[Datum::flux]);
        for (const DiffusionTerm &term : balance.diffusions)
          for (const Law &source : system.equations[term.of].sources)
            misfit = sum(misfit,
                         scaled(-1, product(term.coefficient.function, normal_derivative(source))));
        for (const FluxTerm &flux : balance.fluxes)
          for (unsigned int d = 0; d < model.dimension && !flux.is_open.back(); ++d)
            misfit = sum(misfit,
                         product(flux.components[d].function,
                                 variable_field(component(Variable::nx, d), field.origin)));
        if (condition.uses(Datum::normal_derivative) && !system.fields[w].fixed_slopes.back() &&
            system.energy.walls.back().empty())
          misfit =
            sum(misfit,
                product(product(field.mobility, field.stiffness),
                        sum(normal_derivative(law(variable_field(value_of_field(w), field.origin))),
                            scaled(-1, condition[Datum::normal_derivative]))));
        return misfit->is_zero() ? nullptr : misfit;
      }

      /// The loads that are known beforehand are part of Kirchhoff's form.
      void
      add_loads_of_plate()
      {
        for (const Datum datum : {Datum::value, Datum::normal_derivative})
          if (depends_on_solution(*condition[datum]))
            throw InputError(
              condition[datum]->origin() +
              ": a plate or a beam is held at a given value and slope. For an elastic edge, leave "
              "it free, and let its Shear or its Moment depend on u");
        if (depends_on_solution(*condition[Datum::shear]))
          balance.inflows.back() = data(Datum::shear, field.mobility);
        if (depends_on_solution(*condition[Datum::moment]))
          balance.couples.back() = data(Datum::moment, scaled(-1, field.mobility));

        for (FluxTerm &flux : balance.fluxes)
          flux.is_open.push_back(condition.holds_value());
        for (const FieldPointer &wall : system.energy.walls.back())
          {
            if (!condition.holds_value())
              append(balance.inflows.back(),
                     data(wall->derivative(Variable::u), scaled(-1, field.mobility)));
            for (unsigned int d = 0; d < model.dimension && condition.uses(Datum::moment); ++d)
              append(balance.couples.back(),
                     data(product(wall->derivative(slope_of_field(w, d)),
                                  variable_field(component(Variable::nx, d), wall->origin())),
                          scaled(-1, field.mobility)));
          }
      }

      void
      add_to_chemical_potential()
      {
        System::Equation &mu    = system.equations[stages.potential],
                         &v     = system.equations[stages.laplacian];
        const bool is_held      = condition.holds_value(),
                   is_supported = is_held && !condition.is_clamped();

        // The Laplacian of w takes the clamped pair. The form of kappa/2 |grad w|^2 has no use for the slope there.
        for (const unsigned int stage : {stages.potential, stages.moment, stages.laplacian})
          for (DiffusionTerm &term : system.equations[stage].diffusions)
            {
              const bool takes_pair = term.of == w && (term.weight || stage == stages.laplacian),
                         is_open    = takes_pair ? is_supported : is_held;
              term.is_open.push_back(is_open);
              term.slopes.push_back(is_open || term.of != w ? BoundaryData() :
                                                              data(Datum::normal_derivative));
            }
        if (is_supported && field.has_curvature())
          system.equations[stages.moment].values.back() =
            data(Datum::laplacian, scaled(-1, field.curvature_stiffness));
        for (FluxTerm &flux : mu.fluxes)
          flux.is_open.push_back(is_held);

        // A wall adds -gamma' to the force, and so -gamma'/kappa to the slope.
        mu.inflows.back() = data(Datum::traction);
        for (const FieldPointer &wall : system.energy.walls.back())
          {
            const FieldPointer force = scaled(-1, wall->derivative(value_of_field(w)));
            append(mu.inflows.back(), data(force));
            if (!field.has_curvature() && !field.stiffness->is_zero())
              append(v.inflows.back(), data(force, inverse_of(field.stiffness)));
          }

        if (condition.uses(Datum::chemical_potential))
          mu.values.back() = data(Datum::chemical_potential);
        else if (is_supported && field.dynamics == Dynamics::conserved && !field.has_curvature() &&
                 (condition.uses(Datum::laplacian) || field.stiffness->is_zero()))
          append(mu.values.back().emplace(data(Datum::laplacian, scaled(-1, field.stiffness))),
                 data(model.potential->derivative(value_of_field(w))));
      }

      void
      add_to_balance()
      {
        const bool lets_pass = condition.holds_value() && !condition.uses(Datum::flux);
        for (DiffusionTerm &term : balance.diffusions)
          {
            term.is_open.push_back(lets_pass);
            term.slopes.emplace_back();
          }
        for (FluxTerm &flux : balance.fluxes)
          flux.is_open.push_back(lets_pass || condition.type == BoundaryType::outflow);
        balance.inflows.back() = data(Datum::flux);
      }

      System                  &system;
      const Model             &model;
      const ModelField        &field;
      const BoundaryCondition &condition;
      const unsigned int       w;
      const StagesOf           stages;
      System::Equation        &balance;
      Laws                    &law;
    };
  } // namespace

  void
  lower_boundaries(System &system, const Model &model, const Parts &parts, Laws &law)
  {
    for (const Part &part : parts)
      {
        ++system.n_parts;
        system.energy.walls.push_back(walls_of(part));
        for (System::Equation &equation : system.equations)
          {
            equation.inflows.emplace_back();
            equation.couples.emplace_back();
            equation.values.emplace_back();
          }
        for (unsigned int w = 0; w < model.fields.size(); ++w)
          EdgeLowering(system, model, part, w, law).run();
      }
  }

  void
  check_walls(const Model &model, const Parts &parts)
  {
    if (model.is_plate())
      return;
    for (const Part &part : parts)
      for (const FieldPointer &wall : walls_of(part))
        for (const Variable variable : solution_variables_of(*wall))
          {
            const unsigned int       w     = as_field_variable(variable).value().field;
            const ModelField        &field = model.fields[w];
            const BoundaryCondition &own   = *part[w];
            const std::string        start = wall->origin() + ": this depends on " + field.name;
            if (own.type != BoundaryType::no_flux)
              throw InputError(start + ", which must then have no flux here, but is " +
                               name_of(own.type) + " by " + own.origin);
            if (!field.has_stiffness() && !depends_on_gradient(*model.potential, w))
              throw InputError(start +
                               ", which has no Stiffness to resist it, so the model is ill-posed");
            if (field.exact_solution &&
                !(own.wall_energy && own.wall_energy->origin() == wall->origin()))
              throw InputError(start + ", whose `auto` data from " + own.origin +
                               " would lack it. Put it in a Boundary that the fields share");
          }
  }
} // namespace lbrfd
