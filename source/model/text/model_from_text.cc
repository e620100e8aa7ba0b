#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/spelling.h>
#include <lbrfd/model/text/boundary_types.h>
#include <lbrfd/model/text/manufactured.h>
#include <lbrfd/model/text/model_from_text.h>
#include <lbrfd/model/text/names.h>
#include <lbrfd/model/text/plate_from_text.h>
#include <lbrfd/model/text/terms_from_text.h>

#include <boost/algorithm/string/trim.hpp>

#include <algorithm>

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
        , names(read_names(text, constants, dim))
        , in_space(space_variables(dim))
      {
      }

      Model
      build()
      {
        model.has_named_fields = text.has_named_fields;
        model.data             = text.data;
        model.tables           = text.tables;
        model.dimension        = dim;
        model.radial_power     = text.radial_power;
        for (unsigned int i = 0; i < text.fields.size(); ++i)
          model.fields.push_back(coefficients(i));
        names.member.reset();
        model.potential = field_of(text.potential, with_fields(dim));
        read_cross_mobilities(model, text, [&](const unsigned int i) {
          names.member = text.fields[i].number;
          return with_fields(dim);
        });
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

      /// All that the solution offers, and these.
      Vocabulary
      with_solution(const Variables &more) const
      {
        Variables variables = readable_variables(text.fields.size(), dim, model.is_plate());
        variables.insert(variables.end(), more.begin(), more.end());
        return with_time(variables);
      }

      /// The one that the run will have.
      const Field &
      potential() const
      {
        return text.own_potential ? *text.own_potential : *model.potential;
      }

      /// The rest of a sum that has `auto` as a term.
      static ex
      beside_auto(const ex &sum, const Text &entry)
      {
        ex given = sum - auto_symbol();
        if (given.has(auto_symbol()))
          throw InputError(entry.origin +
                           ": 'auto' must be a term that is added once, as in -u*u_x + auto");
        return given;
      }

      static FieldPointer
      field_of(const Text &entry, const Vocabulary &vocabulary)
      {
        return make_field(parse(entry, vocabulary), entry.origin);
      }

      /// Fields that share an entry get independent random functions from it.
      unsigned int
      random_stream(const unsigned int i, const Text FieldText::*entry) const
      {
        return std::count_if(
          text.fields.begin(), text.fields.begin() + i, [&](const FieldText &other) {
            return (other.*entry).origin == (text.fields[i].*entry).origin;
          });
      }

      ModelField
      coefficients(const unsigned int i)
      {
        const FieldText &typed  = text.fields[i];
        names.member            = typed.number;
        const Vocabulary steady = Vocabulary(constants, in_space).with(names);

        ModelField field;
        field.name                = typed.name;
        field.origin              = typed.origin;
        field.dynamics            = typed.dynamics;
        field.stiffness           = field_of(typed.stiffness, steady);
        field.curvature_stiffness = field_of(typed.curvature_stiffness, steady);
        field.mobility            = field_of(typed.mobility, with_fields(dim));
        field.current             = read_current(typed.current,
                                     with_time(readable_variables(text.fields.size(), dim, false)),
                                     dim,
                                     random_stream(i, &FieldText::current));
        if (field.dynamics == Dynamics::equilibrium &&
            !(is_constant(*field.mobility) && field.mobility->value() == 1))
          throw InputError(
            typed.mobility.origin + ": " + field.name +
            " is in equilibrium, so it has no mobility; remove this entry or change the Dynamics");
        if (!is_left_out(typed.exact_solution))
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
              const Derive      &derive,
              const unsigned int stream = 0) const
      {
        ex f = with_random_stream(parse(entry, vocabulary.allow_auto()), stream);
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
        ModelField      &field = model.fields[i];
        names.member           = typed.number;
        const auto source      = [&](const Manufactured &exact, const ex &f) {
          return exact.source(beside_auto(f, typed.source));
        };
        set_source(model,
                   i,
                   resolve(i,
                           typed.source,
                           with_solution(rate_variables(text.fields.size())),
                           source,
                           random_stream(i, &FieldText::source)),
                   typed.source.origin);
        read_seeds(model, i, typed.seeds, with_solution({}).allow_random());
        field.order = order_of(model, i, potential());

        const Text &start = typed.initial_value;

        const auto solution = [](const Manufactured &exact, const ex &) { return exact.solution; };
        field.initial_value =
          make_field(substitute(resolve(i,
                                        start,
                                        with_time().allow_random(),
                                        solution,
                                        random_stream(i, &FieldText::initial_value)),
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
          return exact.datum(Datum::twist, BoundaryType::free);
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
        Variables variables = field_variables(text.fields.size(), model.is_plate() ? dim : 0);
        variables.insert(variables.end(), normal.begin(), normal.end());
        FieldPointer energy = field_of(entry, with_time(variables));
        if (energy->is_zero())
          return nullptr;
        if (model.is_plate() && dim > 1 && !condition.holds_value() && depends_on_slopes(*energy))
          throw InputError(entry.origin +
                           ": this may read slopes only on a supported edge. To resist the turning "
                           "of another, let its Moment depend on the slope");
        if (model.is_plate() ? !condition.is_clamped() : condition.type == BoundaryType::no_flux)
          {
            used.insert(&entry);
            return energy;
          }
        unused.emplace_back(&entry,
                            model.is_plate() ?
                              "a clamped edge cannot move, so it has no wall energy" :
                              "a wall energy needs a boundary with no flux");
        return nullptr;
      }

      BoundaryCondition
      condition(const unsigned int i, const BoundaryText &boundary, const bool is_inherited)
      {
        const ModelField &field         = model.fields[i];
        const bool        uses_gradient = depends_on_gradient(potential(), i);

        BoundaryCondition result;
        result.parts        = boundary.parts;
        result.origin       = boundary.origin;
        result.is_inherited = is_inherited;
        result.type         = boundary.type.value_or(field.order == 0 ? BoundaryType::no_flux :
                                             field.order <= 2 ? BoundaryType::fixed :
                                                                BoundaryType::clamped);
        // What all fields are given means nothing to some.
        if (is_inherited && text.has_named_fields &&
            (field.order == 0 || (result.type == BoundaryType::outflow && field.current.empty())))
          result.type = BoundaryType::no_flux;
        if (model.is_plate() && result.type == BoundaryType::no_flux)
          result.type = BoundaryType::sliding;
        if (!model.is_plate() && result.type == BoundaryType::free && field.order > 2)
          throw InputError(
            boundary.origin +
            "/Type: 'free' suits a displacement or a plate, but the equation of " + field.name +
            " is of a higher order, and a plate is the one field u. Choose 'no flux'");
        if (!model.is_plate() && result.type == BoundaryType::free)
          result.type = BoundaryType::no_flux;
        if (const std::string objection = lbrfd::objection_to(result.type, field);
            !objection.empty())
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
            const auto  derive  = [&](const Manufactured &exact, const ex &f) {
              const bool reads_fields =
                depends_on_solution(*make_field(f.subs(auto_symbol() == 1), entry.origin));
              return exact.datum(datum, result.type) + exact.share_of_wall(datum, result) -
                     (reads_fields ? exact.on_solution(beside_auto(f, entry)) : 0);
            };
            result.data[d] = make_field(
              is_used ? resolve(i, entry, with_solution(normal), derive) : 0, entry.origin);
            if (datum == Datum::shear)
              result.data.back() =
                make_field(is_used ? twist(entry, with_solution(normal)) : 0, entry.origin);
            if (!is_auto(entry) && !entry.text.empty() && is_used)
              used.insert(&entry);
            else if (!is_auto(entry) && !entry.text.empty() && result.objection.empty())
              unused.emplace_back(&entry,
                                  (text.has_named_fields ? "for " + field.name + ' ' : "") +
                                    describe_data(result));
          }

        if (!model.is_plate() && !result.holds_value() && uses_gradient && !field.has_curvature() &&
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
      ModelNames              names;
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
