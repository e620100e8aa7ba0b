// What the solvers and the checks learn from the terms of a system.

#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/field_algebra.h>
#include <lbrfd/model/system/lowering.h>

#include <set>

namespace lbrfd
{
  namespace
  {
    using Kind = Response::Kind;

    void
    add_responses_of_flux(std::vector<Response> &responses,
                          const System          &system,
                          const FluxTerm        &flux)
    {
      // By unknown: the derivatives by the value, by the slope along the component, and by the other slopes.
      const std::size_t                                                dim = flux.components.size();
      std::map<unsigned int, std::array<std::vector<FieldPointer>, 3>> found;
      for (unsigned int d = 0; d < dim; ++d)
        for (const auto &[variable, derivative] : flux.components[d].derivatives)
          if (const FieldPointer frozen = system.at_rest(derivative); !frozen->is_zero())
            {
              const auto [of, direction] = as_field_variable(variable).value();
              found[of][!direction ? 0 : *direction == d ? 1 : 2].push_back(frozen);
            }

      for (auto &[of, derivatives] : found)
        {
          auto &[by_value, along, across] = derivatives;
          if (!along.empty())
            {
              along.resize(dim, constant_field(0));
              Response &response = responses.emplace_back(
                Response{Kind::plain, of, 2, 1, along, nullptr, flux.is_open});
              response.within_laplacian = response.mean();
            }
          // An anisotropy is checked to damp the waves of each direction.
          if (!across.empty() && !reads_direction(*across[0]))
            responses.push_back({Kind::either_sign, of, 2, 1, across});
          if (!by_value.empty())
            responses.push_back({Kind::carrying, of, 1, 1, by_value});
        }
    }

    std::vector<Response>
    responses_of(const System &system, const System::Equation &equation)
    {
      std::vector<Response> responses;
      for (const auto &[of, coefficient, weight, is_open, slopes] : equation.diffusions)
        responses.push_back(
          {Kind::leading,
           of,
           2,
           1,
           {weight ? product(weight, coefficient.function) : coefficient.function},
           coefficient.function,
           is_open});
      for (const auto &[of, rate] : equation.decays)
        responses.push_back({Kind::leading, of, 0, 1, {constant_field(rate)}});
      for (const Law &source : equation.sources)
        for (const auto &[variable, derivative] : source.derivatives)
          if (const FieldPointer frozen = system.at_rest(derivative); !frozen->is_zero())
            {
              const auto [of, direction] = as_field_variable(variable).value();
              responses.push_back({direction                 ? Kind::either_sign :
                                   system.is_stage(variable) ? Kind::leading :
                                                               Kind::plain,
                                   of,
                                   direction ? 1U : 0U,
                                   -1,
                                   {frozen}});
            }
      for (const FluxTerm &flux : equation.fluxes)
        add_responses_of_flux(responses, system, flux);
      return responses;
    }

    bool
    is_leading(const Path &path)
    {
      return std::all_of(path.begin(), path.end(), [](const Response &response) {
        return response.kind == Kind::leading;
      });
    }

    bool
    has_sign(const Path &path)
    {
      return std::all_of(path.begin(), path.end(), [](const Response &response) {
        return response.kind <= Kind::plain;
      });
    }

    /// Those of this power that make the equation what it is.
    std::vector<const Path *>
    main_paths(const std::vector<Path> &paths, const unsigned int power)
    {
      std::array<std::vector<const Path *>, 3> by_rank;
      for (const Path &path : paths)
        if (power_of(path) == power)
          by_rank[is_leading(path) ? 0 : has_sign(path) ? 1 : 2].push_back(&path);
      return !by_rank[0].empty() ? by_rank[0] : !by_rank[1].empty() ? by_rank[1] : by_rank[2];
    }

    FieldPointer
    product_along(const Path &path)
    {
      FieldPointer whole = constant_field(1);
      for (const Response &response : path)
        whole =
          product(whole, response.kind <= Kind::plain ? response.mean() : response.coefficients[0]);
      return whole;
    }

    void
    find_order(System &system, const unsigned int e)
    {
      System::Equation       &equation = system.equations[e];
      const std::vector<Path> paths    = paths_between(system, e, equation.field, false);
      for (const Path &path : paths)
        equation.order = std::max(equation.order, power_of(path));
      equation.leading = constant_field(0);
      for (const Path *path : main_paths(paths, equation.order))
        equation.leading = sum(equation.leading, product_along(*path));
    }

    void
    find_rates(System &system, const unsigned int w)
    {
      System::Profile  &field = system.fields[w];
      std::vector<Path> paths = paths_between(system, w, w, false);
      paths.erase(std::remove_if(paths.begin(), paths.end(), std::not_fn(has_sign)), paths.end());

      unsigned int highest = 0;
      for (const Path &path : paths)
        highest = std::max(highest, power_of(path));
      const std::vector<const Path *> main =
        highest > 0 ? main_paths(paths, highest) : std::vector<const Path *>();
      for (const Path &path : paths)
        field.rates.push_back(
          {power_of(path) / 2,
           coefficient_of(path),
           is_leading(path) || std::count(main.begin(), main.end(), &path) > 0});
      if (!main.empty())
        field.principal = *main[0];
    }

    /// The laws in the cells and on the boundary.
    std::vector<const Law *>
    all_laws(const System &system, const System::Equation &equation)
    {
      std::vector<const Law *> laws = equation.laws();
      for (const auto &[part, term] : system.boundary_terms(equation))
        laws.push_back(&term->law);
      return laws;
    }

    bool
    is_affine(const System &system)
    {
      for (const System::Equation &equation : system.equations)
        {
          for (const DiffusionTerm &diffusion : equation.diffusions)
            if (depends_on_solution(*diffusion.coefficient.function))
              return false;
          for (const Law *law : all_laws(system, equation))
            for (const auto &derivative : law->derivatives)
              if (depends_on_solution(*derivative.second))
                return false;
        }
      return true;
    }

    bool
    is_biharmonic(const System &system)
    {
      const System::Equation &u = system.equations[0];
      if (system.fields.size() > 1 || u.diffusions.size() != 1 || !u.fluxes.empty())
        return false;
      const System::Equation &mu = system.equations[u.diffusions[0].of];
      if (mu.diffusions.size() != 1 || !mu.diffusions[0].weight || !mu.fluxes.empty())
        return false;
      for (const System::Equation *equation : {&u, &mu})
        for (const Law *law : all_laws(system, *equation))
          if (const bool may_read_slopes = !u.sources.empty() && law == &u.sources[0];
              system.reads_stages(*law->function) ||
              (!may_read_slopes && depends_on_slopes(*law->function)))
            return false;
      return true;
    }

    bool
    is_symmetric_linear(const System &system)
    {
      const System::Equation &u     = system.equations[0];
      bool                    is_so = system.bending ||
                   (system.is_biharmonic && is_constant(*u.diffusions[0].coefficient.function));
      for (const System::Equation &equation : system.equations)
        for (const Law *law : all_laws(system, equation))
          is_so &= law->derivatives.empty() && equation.sources.empty();
      return is_so;
    }

    bool
    is_closed(const System &system, const System::Equation &equation)
    {
      bool closed = equation.sources.empty() && equation.decays.empty() && !system.bending;
      for (unsigned int part = 0; part < system.n_parts; ++part)
        {
          for (const DiffusionTerm &diffusion : equation.diffusions)
            closed &=
              !diffusion.is_open[part] && !diffusion.weight && diffusion.slopes[part].empty();
          for (const FluxTerm &flux : equation.fluxes)
            closed &= !flux.is_open[part];
          for (const BoundaryTerm &inflow : equation.inflows[part])
            closed &= inflow.law.derivatives.empty();
          closed &= !(equation.clamps && (*equation.clamps)[part]);
        }
      return closed;
    }

    /// It may do so through stages, and through other fields that are algebraic.
    bool
    feels_its_constant(const System &system, const unsigned int w)
    {
      std::vector<unsigned int> reached{w};
      const auto                reach = [&](const unsigned int unknown) {
        if ((unknown >= system.fields.size() || system.fields[unknown].is_algebraic) &&
            std::count(reached.begin(), reached.end(), unknown) == 0)
          reached.push_back(unknown);
      };
      for (std::size_t r = 0; r < reached.size(); ++r)
        {
          const System::Equation &equation = system.equations[reached[r]];
          for (const DiffusionTerm &diffusion : equation.diffusions)
            reach(diffusion.of);
          for (const DecayTerm &decay : equation.decays)
            reach(decay.of);
          for (const Law *law : all_laws(system, equation))
            for (const auto &derivative : law->derivatives)
              if (derivative.first == value_of_field(w))
                return true;
              else
                reach(as_field_variable(derivative.first).value().field);
        }
      return false;
    }

    bool
    is_turn(const System &system, const System::Turn &turn)
    {
      bool is_read = false;
      for (unsigned int e = 0; e < system.equations.size(); ++e)
        if (const System::Equation &equation = system.equations[e];
            system.fields[equation.field].is_algebraic &&
            e != system.fields[equation.field].laplacian)
          {
            for (const DiffusionTerm &diffusion : equation.diffusions)
              if (diffusion.of == turn.fields[0] || diffusion.of == turn.fields[1])
                return false;
            for (const Law *law : all_laws(system, equation))
              {
                FieldPointer change = constant_field(0);
                for (const auto &[variable, derivative] : law->derivatives)
                  for (const unsigned int i : {0, 1})
                    if (variable == slope_of_field(turn.fields[i], turn.directions[i]))
                      std::tie(change, is_read) =
                        std::pair(sum(change, scaled(i == 0 ? 1 : -1, derivative)), true);
                if (!change->is_zero())
                  return false;
              }
          }
      return is_read;
    }

    void
    find_turns(System &system)
    {
      for (unsigned int b = 0; b < system.fields.size(); ++b)
        for (unsigned int a = 0; a < b && !system.fields[b].feels_its_constant; ++a)
          for (unsigned int d = 0; d < 3 && !system.fields[a].feels_its_constant; ++d)
            for (unsigned int e = 0; e < 3; ++e)
              if (const System::Turn turn{{a, b}, {d, e}}; d != e && is_turn(system, turn))
                system.turns.push_back(turn);
    }

    /// Throws InputError if a stage or a slope needs itself, which only the boundary's data can bring about.
    class CycleSearch
    {
    public:
      explicit CycleSearch(const System &system)
        : system(system)
      {
      }

      void
      visit(const Variable variable, const Law *by_way_of)
      {
        const auto [unknown, direction] = as_field_variable(variable).value();
        if ((!direction && !system.is_stage(variable)) || finished.count(variable) > 0)
          return;
        if (!begun.insert(variable).second)
          throw InputError(
            by_way_of->function->origin() +
            ": this reads a slope or a chemical potential that is itself computed from it. State "
            "the condition as a Flux, or by the values of the fields");

        const System::Equation &equation = system.equations[unknown];
        if (direction)
          {
            visit(value_of_field(unknown), by_way_of);
            for (const std::optional<BoundaryData> &value : equation.values)
              if (value)
                for (const BoundaryTerm &term : *value)
                  visit(term.law, &term.law);
          }
        else
          {
            for (const DiffusionTerm &diffusion : equation.diffusions)
              visit(value_of_field(diffusion.of), by_way_of);
            for (const DecayTerm &decay : equation.decays)
              visit(value_of_field(decay.of), by_way_of);
            for (const Law *law : equation.laws())
              visit(*law, by_way_of);
            for (const auto &[part, term] : system.boundary_terms(equation))
              visit(term->law, &term->law);
          }
        finished.insert(variable);
      }

    private:
      void
      visit(const Law &law, const Law *by_way_of)
      {
        for (const auto &derivative : law.derivatives)
          visit(derivative.first, by_way_of);
      }

      const System      &system;
      std::set<Variable> begun, finished;
    };
  } // namespace

  std::vector<Path>
  paths_between(const System      &system,
                const unsigned int equation,
                const unsigned int field,
                const bool         through_any_stage)
  {
    std::vector<Path> paths;
    for (const Response &response : system.equations[equation].responses)
      if (response.of == field)
        paths.push_back({response});
      else if (response.of >= system.fields.size() &&
               (through_any_stage || system.equations[response.of].field == field))
        for (Path &path : paths_between(system, response.of, field, through_any_stage))
          {
            path.insert(path.begin(), response);
            paths.push_back(std::move(path));
          }
    return paths;
  }

  unsigned int
  power_of(const Path &path)
  {
    unsigned int power = 0;
    for (const Response &response : path)
      power += response.power;
    return power;
  }

  FieldPointer
  coefficient_of(const Path &path)
  {
    return has_sign(path) ? product_along(path) : nullptr;
  }

  void
  find_structure(System &system)
  {
    CycleSearch search(system);
    for (unsigned int e = 0; e < system.equations.size(); ++e)
      search.visit(slope_of_field(e, 0), nullptr);

    for (System::Equation &equation : system.equations)
      {
        equation.responses = responses_of(system, equation);
        equation.is_closed = is_closed(system, equation);
      }
    if (const auto &bending = system.bending)
      system.equations[system.fields[0].balance].responses.push_back(
        {Kind::leading, 0, 4, bending->factor, {bending->rigidity}});

    for (unsigned int e = 0; e < system.equations.size(); ++e)
      find_order(system, e);
    for (unsigned int w = 0; w < system.fields.size(); ++w)
      {
        find_rates(system, w);
        system.fields[w].feels_its_constant =
          !system.fields[w].is_algebraic || feels_its_constant(system, w);
      }
    find_turns(system);
    system.is_affine           = is_affine(system);
    system.is_biharmonic       = is_biharmonic(system);
    system.is_symmetric_linear = is_symmetric_linear(system);
  }
} // namespace lbrfd
