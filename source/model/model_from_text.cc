#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/model_from_text.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/trim.hpp>

namespace lbrfd
{
  namespace
  {
    using namespace symbolic;
    using V = Variable;

    /// Parses the entries of a model, and derives `auto` data from its exact solution.
    class ModelBuilder
    {
    public:
      ModelBuilder(const ModelText &text, const Constants &constants, const unsigned int dim)
        : text(text)
        , constants(constants.table())
        , dim(dim)
        , stiffness(parse(text.stiffness, space_and({})))
        , mobility(parse(text.mobility, space_and({V::t, V::u})))
        , potential(parse(text.potential, Vocabulary(this->constants, {V::u})))
      {
        const std::string word = lower_case(boost::trim_copy(text.exact_solution.text));
        if (!word.empty() && word != "none")
          solution = parse(text.exact_solution, space_and({V::t}));
      }

      Model
      build() const
      {
        Model model;
        model.stiffness     = make_field(stiffness, text.stiffness.origin);
        model.mobility      = make_field(mobility, text.mobility.origin);
        model.potential     = make_field(potential, text.potential.origin);
        model.source        = make_field(source(), text.source.origin);
        model.initial_value = make_field(initial_value(), text.initial_value.origin);
        if (solution)
          model.exact_solution = make_field(*solution, text.exact_solution.origin);

        for (const BoundaryText &boundary : text.boundaries)
          model.boundary_conditions.push_back(condition(boundary));
        if (!names_all_parts())
          model.boundary_conditions.push_back(condition(default_boundary()));
        return model;
      }

    private:
      bool
      names_all_parts() const
      {
        for (const BoundaryText &boundary : text.boundaries)
          for (const std::string &part : boundary.parts)
            if (lower_case(part) == "all")
              return true;
        return false;
      }

      static BoundaryText
      default_boundary()
      {
        const auto automatic = [](const std::string &key) {
          return Text{"auto", "Boundary all/" + key + " (default)"};
        };
        return {{"all"},
                "Boundary all (default)",
                BoundaryType::clamped,
                automatic("Value"),
                automatic("Normal derivative"),
                automatic("Laplacian"),
                automatic("Flux")};
      }

      /// The coordinates, these scalars, and the components of a vector.
      Vocabulary
      space_and(const Variables &scalars, const std::optional<Variable> vector = {}) const
      {
        Variables variables = space_variables(dim);
        variables.insert(variables.end(), scalars.begin(), scalars.end());
        for (unsigned int d = 0; vector && d < dim; ++d)
          variables.push_back(component(*vector, d));
        return Vocabulary(constants, variables);
      }

      ex
      partial(const ex &f, const unsigned int d) const
      {
        return differentiate(f, component(V::x, d), text.exact_solution.origin);
      }

      /// div(weight grad f).
      ex
      diffusion(const ex &weight, const ex &f) const
      {
        ex sum = 0;
        for (unsigned int d = 0; d < dim; ++d)
          sum += partial(weight * partial(f, d), d);
        return sum;
      }

      ex
      normal_derivative(const ex &f) const
      {
        ex sum = 0;
        for (unsigned int d = 0; d < dim; ++d)
          sum += partial(f, d) * symbol(component(V::nx, d));
        return sum;
      }

      /// Puts the exact solution in the place of u.
      ex
      on_solution(const ex &f) const
      {
        GiNaC::exmap values = {{symbol(V::u), *solution}};
        for (unsigned int d = 0; d < dim; ++d)
          values[symbol(component(V::u_x, d))] = partial(*solution, d);
        return substitute(f, values, text.exact_solution.origin);
      }

      /// mu = -kappa Laplace u + F'(u).
      ex
      chemical_potential() const
      {
        return on_solution(differentiate(potential, V::u, text.potential.origin)) -
               stiffness * diffusion(1, *solution);
      }

      /// Replaces `auto` by `derive()`, which runs only if it is needed.
      template <typename Derive>
      ex
      resolve(const ex &f, const Text &entry, const Derive &derive) const
      {
        if (!f.has(auto_symbol()))
          return f;
        const ex derived = solution ? derive() : ex(0);
        return substitute(f, {{auto_symbol(), cancels(derived) ? 0 : derived}}, entry.origin);
      }

      ex
      source() const
      {
        const ex f = parse(text.source, space_and({V::t, V::u}, V::u_x).allow_auto());
        return resolve(f, text.source, [&] {
          const ex given = f - auto_symbol();
          if (given.has(auto_symbol()))
            throw InputError(text.source.origin +
                             ": 'auto' must be a term that is added once, as in -u*u_x + auto");
          return differentiate(*solution, V::t, text.exact_solution.origin) -
                 diffusion(on_solution(mobility), chemical_potential()) - on_solution(given);
        });
      }

      ex
      initial_value() const
      {
        const Text &entry = text.initial_value;
        const ex    f     = parse(entry, space_and({V::t}).allow_auto().allow_random());
        return substitute(
          resolve(f, entry, [&] { return *solution; }), {{symbol(V::t), 0}}, entry.origin);
      }

      BoundaryCondition
      condition(const BoundaryText &boundary) const
      {
        const bool        is_supported = boundary.type == BoundaryType::simply_supported;
        const bool        is_no_flux   = boundary.type == BoundaryType::no_flux;
        const char *const uses =
          is_supported ? "a simply supported boundary takes only Value and Laplacian" :
          is_no_flux   ? "a no-flux boundary takes only Normal derivative and Flux" :
                         "a clamped boundary takes only Value and Normal derivative";

        const auto datum = [&](const Text &entry, const bool is_used, const auto &derive) {
          if (!is_used && !is_auto(entry) && !entry.text.empty())
            throw InputError(entry.origin + ": " + uses + "; remove this entry or change the Type");
          const ex f = is_used ? parse(entry, space_and({V::t}, V::nx).allow_auto()) : 0;
          return make_field(resolve(f, entry, derive), entry.origin);
        };

        return {boundary.parts,
                boundary.origin,
                boundary.type,
                datum(boundary.value, !is_no_flux, [&] { return *solution; }),
                datum(boundary.normal_derivative,
                      !is_supported,
                      [&] { return normal_derivative(*solution); }),
                datum(boundary.laplacian, is_supported, [&] { return diffusion(1, *solution); }),
                datum(boundary.flux, is_no_flux, [&] {
                  return on_solution(mobility) * normal_derivative(chemical_potential());
                })};
      }

      const ModelText        &text;
      const Constants::Table &constants;
      const unsigned int      dim;
      const ex                stiffness, mobility, potential;
      std::optional<ex>       solution;
    };
  } // namespace

  Model
  make_model(const ModelText &text, const Constants &constants, const unsigned int dim)
  {
    return ModelBuilder(text, constants, dim).build();
  }
} // namespace lbrfd
