#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/field_algebra.h>
#include <lbrfd/model/system/lowering.h>

#include <boost/format.hpp>

#include <set>
#include <utility>

namespace lbrfd
{
  namespace
  {
    /// A mobility that reads the direction of a slope has no bounded derivative where that vanishes. The Jacobian would have modes there that grow
    /// at any rate and amount to nothing, so it leaves the mobility as it is.
    Law
    with_frozen_direction(Law law)
    {
      const auto is_by_slope = [](const auto &derivative) {
        return as_field_variable(derivative.first).value().direction.has_value();
      };
      if (reads_direction(*law.function))
        law.derivatives.erase(
          std::remove_if(law.derivatives.begin(), law.derivatives.end(), is_by_slope),
          law.derivatives.end());
      return law;
    }

    /// The terms of a model within the cells.
    class Lowering
    {
    public:
      Lowering(System &system, const Model &model, Laws &law)
        : system(system)
        , model(model)
        , n(model.fields.size())
        , law(law)
      {
      }

      void
      run()
      {
        system.equations.resize(StagesOf(n - 1, n).laplacian + 1 +
                                (model.is_plate() ? moment_names.size() : 0));
        for (unsigned int e = 0; e < system.equations.size(); ++e)
          system.equations[e].field = e % n;
        system.energy.density = model.potential;

        const std::set<unsigned int> with_rates = fields_joined_by_rates();
        for (unsigned int w = 0; w < n; ++w)
          system.fields.push_back({model.fields[w].dynamics == Dynamics::equilibrium,
                                   with_rates.count(w) > 0 ? StagesOf(w, n).rate : w,
                                   StagesOf(w, n).laplacian});

        const ModelField &first = model.fields[0];
        if (model.is_plate())
          system.bending = {first.stiffness, model.poisson_ratio.value(), first.mobility->value()};
        for (unsigned int w = 0; w < n && !model.is_plate(); ++w)
          add_chemical_potential(w);
        for (unsigned int w = 0; w < n; ++w)
          add_balance(w);
        if (model.is_plate())
          add_potential_of_plate();
        solve_for_rates(with_rates);
      }

    private:
      std::set<unsigned int>
      fields_joined_by_rates() const
      {
        std::set<unsigned int> found;
        for (unsigned int w = 0; w < n; ++w)
          for (const auto &rate : model.fields[w].rates)
            found.insert({w, rate.first});
        return found;
      }

      /// mu = Laplace(lambda Laplace w) - div(kappa grad w) + dF/dw - div dF/d(grad w)
      void
      add_chemical_potential(const unsigned int w)
      {
        const ModelField &field = model.fields[w];
        const StagesOf    stages(w, n);
        System::Equation &mu  = system.equations[stages.potential];
        const Law         one = law(constant_field(1));

        system.equations[stages.laplacian].diffusions = {{w, one}};
        system.energy.derivatives.push_back(stages.potential);
        if (field.has_curvature())
          {
            system.equations[stages.moment].diffusions = {{w, one, field.curvature_stiffness}};
            system.energy.products.emplace_back(stages.moment, stages.laplacian);
            mu.diffusions.push_back({stages.moment, one});
            mu.clamps.emplace();
          }
        if (!field.stiffness->is_zero())
          mu.diffusions.push_back(field.has_beam_term() ? DiffusionTerm{w, one, field.stiffness} :
                                                          DiffusionTerm{w, law(field.stiffness)});

        if (const FieldPointer slope = model.potential->derivative(value_of_field(w));
            !slope->is_zero())
          mu.sources.push_back(law(scaled(-1, slope)));
        std::vector<FieldPointer> forces;
        for (unsigned int d = 0; d < model.dimension && depends_on_gradient(*model.potential, w);
             ++d)
          forces.push_back(model.potential->derivative(slope_of_field(w, d)));
        // A stiffness has its own penalty.
        add_flux(
          mu, forces, mu.diffusions.empty() ? std::vector{w} : std::vector<unsigned int>(), false);
      }

      /// div(sum M grad mu) or -sum M mu, and then -div J + f
      void
      add_balance(const unsigned int w)
      {
        const ModelField &field   = model.fields[w];
        System::Equation &balance = system.equations[system.fields[w].balance];

        std::vector<std::pair<unsigned int, FieldPointer>> mobilities{{w, field.mobility}};
        mobilities.insert(
          mobilities.end(), field.cross_mobilities.begin(), field.cross_mobilities.end());
        for (const auto &[other, mobility] : mobilities)
          if (const unsigned int mu = StagesOf(other, n).potential;
              mobility->is_zero() || system.equations[mu].is_empty())
            continue;
          else if (field.dynamics == Dynamics::conserved)
            balance.diffusions.push_back({mu, with_frozen_direction(law(mobility))});
          else
            add_decay(balance, mu, mobility);
        if (field.dynamics == Dynamics::conserved && field.order >= 4 && !field.has_curvature() &&
            !model.is_plate())
          balance.clamps.emplace();

        std::vector<FieldPointer> flux;
        for (const FieldPointer &component : field.current)
          flux.push_back(scaled(-1, component));
        add_flux(balance, flux, {w, StagesOf(w, n).potential}, true);

        balance.forcing = field.source->separate();
        if (FieldPointer &rest = balance.forcing.rest; rest && depends_on_solution(*rest))
          balance.sources.push_back(law(std::exchange(rest, nullptr)));
      }

      /// -M (dF/du - div dF/d(grad u)). Kirchhoff's form has the penalties.
      void
      add_potential_of_plate()
      {
        System::Equation &balance  = system.equations[0];
        const double      mobility = system.bending.value().factor;
        if (model.potential->depends_on(Variable::u))
          balance.sources.push_back(
            law(scaled(-mobility, model.potential->derivative(Variable::u))));
        std::vector<FieldPointer> forces;
        for (unsigned int d = 0; d < model.dimension && depends_on_gradient(*model.potential, 0);
             ++d)
          forces.push_back(scaled(mobility, model.potential->derivative(slope_of_field(0, d))));
        add_flux(balance, forces, {}, false);
      }

      void
      add_decay(System::Equation &equation, const unsigned int stage, const FieldPointer &rate)
      {
        if (is_constant(*rate))
          equation.decays.push_back({stage, rate->value()});
        else
          equation.sources.push_back(with_frozen_direction(
            law(product(scaled(-1, rate), variable_field(value_of_field(stage), rate->origin())))));
      }

      /// It damps the jumps of these unknowns. If it carries the field, it takes that from upwind.
      void
      add_flux(System::Equation                &equation,
               const std::vector<FieldPointer> &components,
               const std::vector<unsigned int> &damped,
               const bool                       carries)
      {
        if (components.empty())
          return;
        FluxTerm &flux = equation.fluxes.emplace_back();
        for (const FieldPointer &component : components)
          flux.components.push_back(law(component));

        const auto along_normal = [](const FieldPointer &function, const unsigned int d) {
          return product(function, variable_field(component(Variable::nx, d), function->origin()));
        };
        for (const unsigned int u : damped)
          {
            DampingTerm damping{u, constant_field(0), constant_field(0)};
            for (unsigned int d = 0; d < components.size(); ++d)
              for (const auto &[variable, derivative] : flux.components[d].derivatives)
                if (const auto [of, direction] = as_field_variable(variable).value();
                    of == u && direction)
                  damping.stiffness =
                    sum(damping.stiffness, along_normal(along_normal(derivative, d), *direction));
                else if (of == u && u == equation.field && carries)
                  damping.speed = sum(damping.speed, along_normal(scaled(-1, derivative), d));
            // A current may run up the slope here and there, as that of Darcy flow does. A negative penalty would feed the jumps.
            if (carries && !system.fields[equation.field].is_algebraic &&
                evolves(*damping.stiffness))
              damping.stiffness = positive_part(damping.stiffness);
            if (!damping.stiffness->is_zero() || !damping.speed->is_zero())
              flux.dampings.push_back(damping);
          }
      }

      /// The rates make the equations m w_t = r, and so w_t = m^-1 r. Gauss and Jordan's method inverts m.
      void
      solve_for_rates(const std::set<unsigned int> &fields)
      {
        // The columns of m, and from n on those of its inverse. An algebraic field has no column of m but for its 1.
        using Row      = std::map<unsigned int, FieldPointer>;
        const auto add = [](Row &row, const unsigned int column, const FieldPointer &term) {
          row[column] = row.count(column) > 0 ? sum(row[column], term) : term;
        };
        std::map<unsigned int, Row> rows;
        for (const unsigned int w : fields)
          {
            for (const auto &[other, factor] : model.fields[w].rates)
              add(rows[w], other, scaled(-1, factor));
            add(rows[w], w, constant_field(1));
            add(rows[w], n + w, constant_field(1));
          }

        for (auto &[w, row] : rows)
          {
            const std::string &name = model.fields[w].name;
            const std::string  cause =
              (boost::format("the rates in the sources leave %1%_t without a positive factor, so "
                             "the equation of %1% is ill-posed") %
               name)
                .str();
            const FieldPointer pivot = row.extract(w).mapped();
            if (is_constant(*pivot) && !(pivot->value() > 0))
              throw InputError(model.fields[w].source->origin() + ": " + cause);
            if (!is_constant(*pivot))
              system.sign_rules.push_back({pivot, 1, false, ": " + cause});

            for (auto &entry : row)
              entry.second = product(entry.second, inverse_of(pivot));
            for (auto &other : rows)
              if (const auto eliminated = other.second.extract(w))
                for (const auto &[column, entry] : row)
                  add(other.second, column, product(scaled(-1, eliminated.mapped()), entry));
          }

        for (auto &[w, row] : rows)
          {
            add_decay(system.equations[w], StagesOf(w, n).rate, row.extract(n + w).mapped());
            for (const auto &[column, entry] : row)
              add_decay(system.equations[w], StagesOf(column - n, n).rate, entry);
          }
      }

      System            &system;
      const Model       &model;
      const unsigned int n;
      Laws              &law;
    };

    /// The weights of the fields in what the equation of one conserves, if its terms are closed.
    std::map<unsigned int, double>
    row_of_rates(const Model &model, const unsigned int w)
    {
      std::map<unsigned int, double> weights{{w, 1}};
      for (const auto &[other, factor] : model.fields[w].rates)
        if (is_constant(*factor))
          weights[other] -= factor->value();
        else
          return {};
      return weights;
    }

    bool
    is_gradient_flow(const Model &model, const Parts &parts)
    {
      bool is_flow = !model.potential->depends_on(Variable::t) &&
                     model.point_loads.points.empty() && model.seeds.empty();
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        {
          const ModelField &field = model.fields[w];
          is_flow &= field.source->is_zero() && field.current.empty() && field.rates.empty() &&
                     (model.is_plate() || is_constant(*field.stiffness) || !field.has_beam_term());
          for (const auto &[other, mobility] : field.cross_mobilities)
            is_flow &= are_equal(mobility, model.fields[other].cross_mobilities.at(w));
          // A held edge lets a conserved field pass, and the paper's forms there are not the derivative of the energy.
          for (const auto &part : parts)
            is_flow &= part[w]->does_no_work() &&
                       (model.is_plate() || !part[w]->holds_value() ||
                        field.dynamics != Dynamics::conserved || field.has_curvature());
        }
      return is_flow;
    }
  } // namespace

  Law
  Laws::operator()(const FieldPointer &function)
  {
    Law law{function};
    // A function in C++ may list slopes in directions that the mesh lacks.
    for (const Variable variable : solution_variables_of(*function))
      if (as_field_variable(variable).value().direction.value_or(0) < dim)
        if (const FieldPointer derivative = function->derivative(variable); !derivative->is_zero())
          {
            const auto [first, end] = known.equal_range(variables_of(*derivative));
            const auto equal        = std::find_if(first, end, [&](const auto &other) {
              return are_equal(other.second, derivative) &&
                     other.second->origin() == derivative->origin();
            });
            law.derivatives.emplace_back(
              variable,
              (equal != end ? equal : known.emplace(variables_of(*derivative), derivative))
                ->second);
          }
    return law;
  }

  System
  lower(const Model &model, const Parts &parts)
  {
    System system;
    Laws   law(model.dimension);
    Lowering(system, model, law).run();
    lower_boundaries(system, model, parts, law);
    find_structure(system);
    add_rules(system, model);

    system.energy.falls = is_gradient_flow(model, parts);
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      if (System::Profile &field = system.fields[w];
          !field.is_algebraic && system.equations[field.balance].is_closed)
        field.conserved = row_of_rates(model, w);
    return system;
  }

  System
  lower(const Model &model)
  {
    std::size_t n_parts = 0;
    for (const ModelField &field : model.fields)
      n_parts = std::max(n_parts, field.boundary_conditions.size());
    Parts parts(n_parts);
    for (std::size_t p = 0; p < n_parts; ++p)
      for (const ModelField &field : model.fields)
        parts[p].push_back(&field.boundary_conditions[p % field.boundary_conditions.size()]);
    return lower(model, parts);
  }
} // namespace lbrfd
