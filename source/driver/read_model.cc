#include <lbrfd/driver/read_model.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/model_from_text.h>

#include <boost/algorithm/string.hpp>

namespace lbrfd
{
  namespace
  {
    /// "case.prm:12: Boundary left", from an entry that the user has set there.
    std::string
    section_origin(const ParameterFile &parameters, const std::string &section)
    {
      for (const auto &[key, value] : parameters.entries())
        if (const Entry entry = parameters.get(key);
            boost::starts_with(key, section + '/') && !entry.is_default)
          return entry.origin.substr(0, entry.origin.rfind('/'));
      return section;
    }

    /// Names that say all for an equation of second order, but only half for this one.
    void
    refuse_ambiguous_type(const Text &type)
    {
      for (const char *name : {"dirichlet", "fixed", "essential"})
        if (boost::icontains(type.text, name))
          throw InputError(type.origin + ": '" + name +
                           "' fixes u, but an equation of fourth order needs a second condition. "
                           "Choose 'clamped' to "
                           "fix u and the slope du/dn, as at an edge built into a wall, or 'simply "
                           "supported' to fix u "
                           "and Laplace u, as at an edge that is free to turn");
    }

    ModelText
    read_text(const Reader &in)
    {
      ModelText model{in.text("Equation/Stiffness"),
                      in.text("Equation/Mobility"),
                      in.text("Equation/Potential"),
                      in.text("Equation/Source"),
                      in.text("Equation/Initial value"),
                      in.text("Equation/Exact solution"),
                      {}};

      for (const std::string &label : in.parameters.labels("Boundary"))
        {
          const std::string section  = "Boundary " + label;
          BoundaryText     &boundary = model.boundaries.emplace_back();
          boundary.parts             = split_words(label, ",");
          boundary.origin            = section_origin(in.parameters, section);
          refuse_ambiguous_type(in.text(section + "/Type"));
          boundary.type =
            in.choice<BoundaryType>(section + "/Type",
                                    {{"clamped"},
                                     {"simply supported", "supported", "hinged", "navier"},
                                     {"no flux", "zero flux", "flux", "neumann"}});
          boundary.value             = in.text(section + "/Value");
          boundary.normal_derivative = in.text(section + "/Normal derivative");
          boundary.laplacian         = in.text(section + "/Laplacian");
          boundary.flux              = in.text(section + "/Flux");
        }
      return model;
    }

    /// An entry of the model, and what it may depend on.
    struct Slot
    {
      FieldPointer *field;
      Variables     allowed;
    };

    std::map<std::string, Slot>
    slots_of(Model &model)
    {
      using V                           = Variable;
      const Variables in_space_and_time = {V::x, V::y, V::z, V::t},
                      on_boundary       = {V::x, V::y, V::z, V::t, V::nx, V::ny, V::nz};
      std::map<std::string, Slot> slots = {
        {"Equation/Stiffness", {&model.stiffness, {V::x, V::y, V::z}}},
        {"Equation/Mobility", {&model.mobility, {V::x, V::y, V::z, V::t, V::u}}},
        {"Equation/Potential", {&model.potential, {V::u}}},
        {"Equation/Source",
         {&model.source, {V::x, V::y, V::z, V::t, V::u, V::u_x, V::u_y, V::u_z}}},
        {"Equation/Initial value", {&model.initial_value, in_space_and_time}},
        {"Equation/Exact solution", {&model.exact_solution, in_space_and_time}}};
      for (BoundaryCondition &boundary : model.boundary_conditions)
        {
          const std::string section = "Boundary " + boost::join(boundary.parts, ", ");
          if (boundary.type == BoundaryType::no_flux)
            slots[section + "/Flux"] = {&boundary.flux, on_boundary};
          else
            slots[section + "/Value"] = {&boundary.value, on_boundary};
          if (boundary.type == BoundaryType::simply_supported)
            slots[section + "/Laplacian"] = {&boundary.laplacian, on_boundary};
          else
            slots[section + "/Normal derivative"] = {&boundary.normal_derivative, on_boundary};
        }
      return slots;
    }

    void
    replace(const std::map<std::string, Slot> &slots,
            const std::string                 &key,
            const FieldPointer                &field)
    {
      if (slots.count(key) == 0 || field == nullptr)
        {
          std::string keys;
          for (const auto &slot : slots)
            keys += (keys.empty() ? "" : "; ") + slot.first;
          throw InputError("the field \"" + key +
                           "\" is null or replaces no entry. This model has: " + keys);
        }

      const auto &[target, allowed] = slots.at(key);
      for (unsigned int v = 0; v < n_variables; ++v)
        if (const auto variable = static_cast<Variable>(v);
            field->depends_on(variable) &&
            std::count(allowed.begin(), allowed.end(), variable) == 0)
          throw InputError("the field \"" + key + "\" must not depend on " + name_of(variable) +
                           "; tell make_field() what it depends on");
      *target = field;
    }
  } // namespace

  Model
  read_model(const Reader                              &in,
             const unsigned int                         dim,
             const std::map<std::string, FieldPointer> &fields)
  {
    Model                             model = make_model(read_text(in), in.constants, dim);
    const std::map<std::string, Slot> slots = slots_of(model);
    for (const auto &[key, field] : fields)
      replace(slots, key, field);
    return model;
  }
} // namespace lbrfd
