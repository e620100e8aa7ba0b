#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/manufactured.h>
#include <lbrfd/model/model_from_text.h>
#include <lbrfd/model/names.h>
#include <lbrfd/model/plate_from_text.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/trim.hpp>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    using namespace symbolic;
    using V = Variable;

    /// The data that a type of boundary needs for a field.
    std::vector<Datum>
    data_of(const BoundaryType type, const Unknown &field, const bool gradient_is_in_potential)
    {
      std::vector<Datum> data;
      const auto         add_if = [&](const bool is_needed, const Datum datum) {
        if (is_needed)
          data.push_back(datum);
      };
      const bool is_clamped   = type == BoundaryType::clamped,
                 is_free      = type == BoundaryType::no_flux,
                 is_supported = type == BoundaryType::simply_supported;
      add_if(!is_free, Datum::value);
      add_if(is_clamped || is_free, Datum::normal_derivative);
      // With its gradient in the potential, Laplace w no longer gives a conserved field its mu.
      const bool holds_mu =
        field.order() == 6 || (field.is_of_the_paper() && gradient_is_in_potential);
      add_if(is_supported && (field.has_curvature() || !holds_mu), Datum::laplacian);
      add_if((is_free && field.dynamics == Dynamics::conserved) ||
               (is_clamped && field.order() == 6),
             Datum::flux);
      add_if(is_free && (field.has_curvature() || gradient_is_in_potential), Datum::traction);
      add_if(is_supported && holds_mu, Datum::chemical_potential);
      return data;
    }

    /// The same for a plate. Of the deflection and the slope, each is held or else has its force.
    std::vector<Datum>
    data_of_plate(const BoundaryType type)
    {
      return {
        type == BoundaryType::clamped || type == BoundaryType::simply_supported ? Datum::value :
                                                                                  Datum::shear,
        type == BoundaryType::clamped || type == BoundaryType::sliding ? Datum::normal_derivative :
                                                                         Datum::moment};
    }

    /// Why a type of boundary does not suit a field, or nothing if it does.
    std::string
    objection_to(const BoundaryType type, const Unknown &field)
    {
      const std::string &w = field.name;
      if (field.order() == 2 && type != BoundaryType::fixed && type != BoundaryType::no_flux)
        return std::string("'") + name_of(type) + "' sets two conditions, but the equation of " +
               w +
               " is of second order and takes one. Choose 'fixed' to give its value, or 'no flux' "
               "to give its slope";
      if (field.order() > 2 && type == BoundaryType::fixed)
        return "'fixed', or Dirichlet's condition, fixes " + w + ", but an equation of " +
               (field.order() == 4 ? "fourth" : "sixth") +
               " order needs a second condition. Choose 'clamped' to fix " + w +
               " and the slope d" + w +
               "/dn, as at an edge built into a wall, or 'simply supported' to fix " + w +
               " and Laplace " + w + ", as at an edge that is free to turn";
      return "";
    }

    /// "a clamped boundary takes only Value and Normal derivative"
    std::string
    describe_data(const BoundaryCondition &condition)
    {
      std::string text =
        std::string("a ") +
        (condition.type == BoundaryType::no_flux ? "no-flux" : name_of(condition.type)) +
        " boundary takes only ";
      for (std::size_t i = 0; i < condition.used.size(); ++i)
        text.append(i == 0                         ? "" :
                    i + 1 == condition.used.size() ? " and " :
                                                     ", ")
          .append(datum_keys[static_cast<unsigned int>(condition.used[i])]);
      return text;
    }

    /// Parses the entries of a model, and derives `auto` data from its exact solution.
    class ModelBuilder
    {
    public:
      ModelBuilder(const ModelText &text, const Constants &constants, const unsigned int dim)
        : text(text)
        , constants(constants.table())
        , dim(dim)
        , names(read_names(text, constants, dim))
        , in_space(space_variables(dim))
      {
      }

      Model
      build()
      {
        model.has_named_fields = text.has_named_fields;
        model.data             = text.data;
        for (const FieldText &field : text.fields)
          model.fields.push_back(coefficients(field));
        model.potential = field_of(text.potential, with_fields(dim));
        add_plate_and_points();
        for (unsigned int i = 0; i < text.fields.size(); ++i)
          add_data(i);
        for (const auto &[entry, cause] : unused)
          if (used.count(entry) == 0)
            throw InputError(entry->origin + ": " + cause +
                             "; remove this entry or change the Type");
        return model;
      }

    private:
      /// The coordinates, the time, and these.
      Vocabulary
      with_time(const Variables &more = {}) const
      {
        Variables variables = in_space;
        variables.push_back(V::t);
        variables.insert(variables.end(), more.begin(), more.end());
        return Vocabulary(constants, variables).with(names);
      }

      Vocabulary
      with_fields(const unsigned int n_slopes) const
      {
        return with_time(field_variables(text.fields.size(), n_slopes));
      }

      static FieldPointer
      field_of(const Text &entry, const Vocabulary &vocabulary)
      {
        return make_field(parse(entry, vocabulary), entry.origin);
      }

      Unknown
      coefficients(const FieldText &typed) const
      {
        const Vocabulary steady = Vocabulary(constants, in_space).with(names);

        Unknown field;
        field.name                = typed.name;
        field.origin              = typed.origin;
        field.dynamics            = typed.dynamics;
        field.stiffness           = field_of(typed.stiffness, steady);
        field.curvature_stiffness = field_of(typed.curvature_stiffness, steady);
        field.mobility            = field_of(typed.mobility, with_fields(0));
        if (field.dynamics == Dynamics::equilibrium &&
            !(is_constant(*field.mobility) && field.mobility->value() == 1))
          throw InputError(
            typed.mobility.origin + ": " + field.name +
            " is in equilibrium, so it has no mobility; remove this entry or change the Dynamics");
        const std::string word = lower_case(boost::trim_copy(typed.exact_solution.text));
        if (!word.empty() && word != "none")
          field.exact_solution = field_of(typed.exact_solution, with_time());
        return field;
      }

      void
      add_plate_and_points()
      {
        const Vocabulary numbers(constants), in_time = Vocabulary(constants, {V::t}).with(names);
        model.poisson_ratio  = read_poisson_ratio(text, numbers, dim);
        model.point_loads    = read_points(text.point_loads, numbers, &in_time, dim);
        model.point_supports = read_points(text.point_supports, numbers, nullptr, dim);
        if (model.is_plate())
          check_plate(model);
        if (text.has_named_fields && !model.point_loads.points.empty())
          throw InputError(text.point_loads.origin +
                           ": these act on the one field u, but the model names its fields");
      }

      /// Replaces `auto` by `derive(manufactured)`, which runs only if it is needed.
      template <typename Derive>
      ex
      resolve(const unsigned int field,
              const Text        &entry,
              Vocabulary         vocabulary,
              const Derive      &derive) const
      {
        ex f = parse(entry, vocabulary.allow_auto());
        if (!f.has(auto_symbol()))
          return f;
        const ex derived =
          model.fields[field].exact_solution ? derive(Manufactured(model, field, dim), f) : ex(0);
        return substitute(f, {{auto_symbol(), cancels(derived) ? 0 : derived}}, entry.origin);
      }

      void
      add_data(const unsigned int i)
      {
        const FieldText &typed = text.fields[i];
        Unknown         &field = model.fields[i];

        const auto source = [&](const Manufactured &exact, const ex &f) {
          const ex given = f - auto_symbol();
          if (given.has(auto_symbol()))
            throw InputError(typed.source.origin +
                             ": 'auto' must be a term that is added once, as in -u*u_x + auto");
          return exact.source(given);
        };
        field.source =
          make_field(resolve(i, typed.source, with_fields(dim), source), typed.source.origin);

        const Text &start = typed.initial_value;
        const auto  n_sharing_before =
          std::count_if(text.fields.begin(), text.fields.begin() + i, [&](const FieldText &other) {
            return other.initial_value.origin == start.origin;
          });
        const auto solution = [](const Manufactured &exact, const ex &) { return exact.solution; };
        field.initial_value = make_field(
          substitute(with_random_stream(resolve(i, start, with_time().allow_random(), solution),
                                        n_sharing_before),
                     {{symbol(V::t), 0}},
                     start.origin),
          start.origin);

        bool names_all = false;
        for (const std::vector<BoundaryText> *boundaries : {&typed.boundaries, &text.boundaries})
          for (const BoundaryText &boundary : *boundaries)
            {
              field.boundary_conditions.push_back(
                condition(i, boundary, boundaries == &text.boundaries));
              for (const std::string &part : boundary.parts)
                names_all |= lower_case(part) == "all";
            }
        if (!names_all)
          field.boundary_conditions.push_back(
            condition(i,
                      {{"all"},
                       "Boundary all (default)",
                       text.has_named_fields ? std::optional(BoundaryType::no_flux) : std::nullopt},
                      true));
      }

      /// As much of the exact twist as the entry of the shear has of `auto`.
      ex
      twist(const Text &shear, const Vocabulary &vocabulary) const
      {
        const auto exact_twist = [](const Manufactured &exact, const ex &) {
          return exact.datum(Datum::twist);
        };
        const auto nothing = [](const Manufactured &, const ex &) { return ex(0); };
        return resolve(0, shear, vocabulary, exact_twist) - resolve(0, shear, vocabulary, nothing);
      }

      /// Null if it is 0, or if the boundary has no use for it.
      FieldPointer
      wall_energy(const Text &entry, const BoundaryCondition &condition, const Variables &normal)
      {
        if (entry.text.empty())
          return nullptr;
        Variables variables = field_variables(text.fields.size(), 0);
        variables.insert(variables.end(), normal.begin(), normal.end());
        FieldPointer energy = field_of(entry, with_time(variables));
        if (energy->is_zero())
          return nullptr;
        if (condition.type == BoundaryType::no_flux)
          {
            used.insert(&entry);
            return energy;
          }
        unused.emplace_back(&entry,
                            model.is_plate() ? "a plate has no wall energy" :
                                               "a wall energy needs a boundary with no flux");
        return nullptr;
      }

      BoundaryCondition
      condition(const unsigned int i, const BoundaryText &boundary, const bool is_inherited)
      {
        const Unknown &field = model.fields[i];
        const bool     uses_gradient =
          depends_on_gradient(text.own_potential ? *text.own_potential : *model.potential, i);

        BoundaryCondition result;
        result.parts        = boundary.parts;
        result.origin       = boundary.origin;
        result.is_inherited = is_inherited;
        result.type =
          boundary.type.value_or(field.order() == 2 ? BoundaryType::fixed : BoundaryType::clamped);
        if (model.is_plate() && result.type == BoundaryType::no_flux)
          result.type = BoundaryType::sliding;
        if (const std::string objection = objection_to(result.type, field); !objection.empty())
          result.objection = boundary.origin + "/Type: " + objection;
        if (!result.objection.empty() && !(is_inherited && text.has_named_fields))
          throw InputError(result.objection);
        if (result.objection.empty())
          result.used = model.is_plate() ? data_of_plate(result.type) :
                                           data_of(result.type, field, uses_gradient);

        Variables normal;
        for (unsigned int d = 0; d < dim; ++d)
          normal.push_back(component(V::nx, d));
        result.wall_energy = wall_energy(boundary.wall_energy, result, normal);
        for (unsigned int d = 0; d < datum_keys.size(); ++d)
          {
            const auto  datum = static_cast<Datum>(d);
            const auto  found = boundary.data.find(datum);
            const Text  automatic{"auto", boundary.origin + '/' + datum_keys[d]};
            const Text &entry   = found == boundary.data.end() ? automatic : found->second;
            const bool  is_used = result.uses(datum);
            const auto  derive  = [&](const Manufactured &exact, const ex &) {
              return exact.datum(datum) + exact.share_of_wall(datum, result);
            };
            result.data[d] =
              make_field(is_used ? resolve(i, entry, with_time(normal), derive) : 0, entry.origin);
            if (datum == Datum::shear)
              result.data.back() =
                make_field(is_used ? twist(entry, with_time(normal)) : 0, entry.origin);
            if (!is_auto(entry) && !entry.text.empty() && is_used)
              used.insert(&entry);
            else if (!is_auto(entry) && !entry.text.empty() && result.objection.empty())
              unused.emplace_back(&entry,
                                  (text.has_named_fields ? "for " + field.name + ' ' : "") +
                                    describe_data(result));
          }

        if (result.type == BoundaryType::no_flux && uses_gradient && !field.has_curvature() &&
            !field.exact_solution && !result[Datum::normal_derivative]->is_zero())
          throw InputError(
            result[Datum::normal_derivative]->origin() +
            ": the potential depends on the gradient of " + field.name +
            ", so this boundary cannot hold the slope alone. Give the whole normal force, "
            "kappa times the slope plus n . dF/d(grad), as Traction");
        return result;
      }

      const ModelText        &text;
      const Constants::Table &constants;
      const unsigned int      dim;
      const ModelNames        names;
      const Variables         in_space;
      Model                   model;

      /// The boundary data that the user has given, and why a field has no use for them.
      std::set<const Text *>                            used;
      std::vector<std::pair<const Text *, std::string>> unused;
    };
  } // namespace

  Model
  make_model(const ModelText &text, const Constants &constants, const unsigned int dim)
  {
    return ModelBuilder(text, constants, dim).build();
  }
} // namespace lbrfd
