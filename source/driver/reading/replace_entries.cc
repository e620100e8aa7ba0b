#include <lbrfd/driver/reading/replace_entries.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    /// An entry of the model, and what it may depend on.
    struct Slot
    {
      FieldPointer *function;
      Variables     allowed;
    };

    std::map<std::string, Slot>
    slots_of(Model &model)
    {
      using V                  = Variable;
      const Variables in_space = {V::x, V::y, V::z}, with_time = {V::x, V::y, V::z, V::t};
      Variables       with_slopes = with_time;
      for (unsigned int field = 0; field < model.fields.size(); ++field)
        for (unsigned int part = 0; part < 4; ++part)
          with_slopes.push_back(component(value_of_field(field), part));
      Variables on_boundary = with_slopes;
      on_boundary.insert(on_boundary.end(), {V::nx, V::ny, V::nz});

      std::map<std::string, Slot> slots = {{"Equation/Potential", {&model.potential, with_slopes}}};
      for (ModelField &field : model.fields)
        {
          const std::string section =
            model.has_named_fields ? "Field " + field.name + '/' : "Equation/";
          slots[section + "Stiffness"]      = {&field.stiffness, in_space};
          slots[section + "Source"]         = {&field.source, with_slopes};
          slots[section + "Initial value"]  = {&field.initial_value, with_time};
          slots[section + "Exact solution"] = {&field.exact_solution, with_time};

          // The file decides the order of the equation, and with it the boundary's data.
          if (field.has_curvature())
            slots[section + "Curvature stiffness"] = {&field.curvature_stiffness, in_space};
          if (field.dynamics != Dynamics::equilibrium)
            slots[section + "Mobility"] = {&field.mobility, with_slopes};

          // A field's own condition comes before one of the same parts that it would inherit.
          for (BoundaryCondition &boundary : field.boundary_conditions)
            for (const Datum datum : boundary.used)
              slots.try_emplace(
                (model.has_named_fields ? section : "") + "Boundary " +
                  boost::join(boundary.parts, ", ") + '/' +
                  datum_keys[static_cast<unsigned int>(datum)],
                Slot{&boundary.data[static_cast<unsigned int>(datum)], on_boundary});
        }
      return slots;
    }
  } // namespace

  void
  replace_entries(Model &model, const std::map<std::string, FieldPointer> &functions)
  {
    const std::map<std::string, Slot> slots = slots_of(model);
    for (const auto &[key, function] : functions)
      {
        if (slots.count(key) == 0 || function == nullptr)
          {
            std::string keys;
            for (const auto &slot : slots)
              keys += (keys.empty() ? "" : "; ") + slot.first;
            throw InputError(std::string("the field \"")
                               .append(key)
                               .append("\" is null or replaces no entry. This model has: ")
                               .append(keys));
          }

        const auto &[target, allowed] = slots.at(key);
        *target                       = with_listed_variables(function, model.fields.size());
        for (const Variable variable : variables_of(**target))
          if (std::count(allowed.begin(), allowed.end(), variable) == 0)
            throw InputError("the field \"" + key + "\" must not depend on " +
                             name_of(variable, model.names()) +
                             "; tell make_field() what it depends on");
      }
  }
} // namespace lbrfd
