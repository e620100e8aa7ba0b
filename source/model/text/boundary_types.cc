#include <lbrfd/model/text/boundary_types.h>

namespace lbrfd
{
  unsigned int
  order_of(const Model &model, const unsigned int w, const Field &potential)
  {
    const ModelField  &field = model.fields[w];
    const unsigned int of_mu = field.has_curvature()                                      ? 4 :
                               field.has_stiffness() || depends_on_gradient(potential, w) ? 2 :
                                                                                            0;

    unsigned int order = field.dynamics == Dynamics::equilibrium ? 2 : 0;
    const auto   read  = [&](const Field &function, const unsigned int n_derivatives) {
      for (const Variable variable : solution_variables_of(function))
        if (const auto [unknown, direction] = as_field_variable(variable).value();
            unknown == w || unknown == model.fields.size() + w)
          order = std::max(order, n_derivatives + (direction ? 1 : 0) + (unknown == w ? 0 : of_mu));
    };
    read(*field.source, 0);
    for (const FieldPointer &component : field.current)
      {
        order = std::max(order, 1U);
        read(*component, 1);
      }
    if (!field.mobility->is_zero() || !field.cross_mobilities.empty())
      order = std::max(order, of_mu + (field.dynamics == Dynamics::conserved ? 2 : 0));
    return model.is_plate() ? 4 : order;
  }

  std::string
  objection_to(const BoundaryType type, const ModelField &field)
  {
    const std::string &w = field.name, quoted = std::string("'") + name_of(type) + "'";
    const bool         is_held = type != BoundaryType::no_flux && type != BoundaryType::outflow;
    if (type == BoundaryType::outflow && field.current.empty())
      return "'outflow' lets the Current pass, but " + w + " has none. Choose 'no flux'";
    if (field.order == 0 && is_held)
      return "the equation of " + w +
             " has no derivative in space, so no boundary can hold it. Choose 'no flux', or give "
             "it a Stiffness and a Mobility";
    if (field.order <= 2 && is_held && type != BoundaryType::fixed)
      return quoted + " sets two conditions, but the equation of " + w + " is of " +
             (field.order == 1 ? "first" : "second") +
             " order and takes one. Choose 'fixed' to give its value, or 'no flux' to give its " +
             (field.has_stiffness() && field.dynamics != Dynamics::conserved ? "slope" : "flux");
    if (field.order > 2 && type == BoundaryType::fixed)
      return "'fixed', or Dirichlet's condition, fixes " + w + ", but an equation of " +
             (field.order == 3 ? "third" :
              field.order == 4 ? "fourth" :
              field.order == 5 ? "fifth" :
                                 "sixth") +
             " order needs a second condition. Choose 'clamped' to fix " + w + " and the slope d" +
             w + "/dn, as at an edge built into a wall, or 'simply supported' to fix " + w +
             " and Laplace " + w + ", as at an edge that is free to turn";
    if (type == BoundaryType::clamped && !field.has_curvature() &&
        !(field.has_stiffness() && field.dynamics == Dynamics::conserved))
      return "'clamped' holds the slope of " + w +
             ", which needs a Stiffness in a conserved field, or a Curvature stiffness. Choose "
             "'simply supported' or 'no flux'";
    return "";
  }

  std::vector<Datum>
  data_of(const BoundaryType type, const ModelField &field, const bool gradient_is_in_potential)
  {
    std::vector<Datum> data;
    const auto         add_if = [&](const bool is_needed, const Datum datum) {
      if (is_needed && field.order > 0)
        data.push_back(datum);
    };
    const bool is_clamped   = type == BoundaryType::clamped,
               is_free      = type == BoundaryType::no_flux || type == BoundaryType::outflow,
               is_supported = type == BoundaryType::simply_supported,
               is_conserved = field.dynamics == Dynamics::conserved,
               uses_mu =
                 !field.mobility->is_zero() || !field.cross_mobilities.empty() || field.order > 2;
    add_if(!is_free, Datum::value);
    add_if(is_clamped || (is_free && field.has_stiffness() && uses_mu), Datum::normal_derivative);

    // With its gradient in the potential, Laplace w no longer gives a conserved field its mu.
    const bool holds_mu = is_conserved && (field.has_curvature() || gradient_is_in_potential);
    add_if(is_supported && (field.has_curvature() || !holds_mu), Datum::laplacian);
    add_if((is_free && (is_conserved || !field.current.empty())) ||
             (is_clamped && field.order == 6),
           Datum::flux);
    add_if(is_free && (field.has_curvature() || gradient_is_in_potential), Datum::traction);
    add_if(is_supported && holds_mu, Datum::chemical_potential);
    return data;
  }

  std::vector<Datum>
  data_of_plate(const BoundaryType type)
  {
    return {type == BoundaryType::clamped || type == BoundaryType::simply_supported ? Datum::value :
                                                                                      Datum::shear,
            type == BoundaryType::clamped || type == BoundaryType::sliding ?
              Datum::normal_derivative :
              Datum::moment};
  }

  std::string
  describe_data(const BoundaryCondition &condition)
  {
    std::string text =
      std::string(condition.type == BoundaryType::outflow ? "an " : "a ") +
      (condition.type == BoundaryType::no_flux ? "no-flux" : name_of(condition.type)) +
      " boundary takes " + (condition.used.empty() ? "no data" : "only ");
    for (std::size_t i = 0; i < condition.used.size(); ++i)
      text.append(i == 0                         ? "" :
                  i + 1 == condition.used.size() ? " and " :
                                                   ", ")
        .append(datum_keys[static_cast<unsigned int>(condition.used[i])]);
    return text;
  }
} // namespace lbrfd
