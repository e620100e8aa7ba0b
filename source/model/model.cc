#include <lbrfd/model/features.h>
#include <lbrfd/model/model.h>

#include <algorithm>
#include <functional>

namespace lbrfd
{
  const char *
  name_of(const BoundaryType type)
  {
    constexpr std::array<const char *, 6> names = {
      "clamped", "simply supported", "no flux", "fixed", "sliding", "free"};
    return names.at(static_cast<unsigned int>(type));
  }

  bool
  BoundaryCondition::does_no_work() const
  {
    if (wall_energy && wall_energy->depends_on(Variable::t))
      return false;
    return std::all_of(used.begin(), used.end(), [&](const Datum datum) {
      const bool is_held = datum == Datum::value ||
                           (datum == Datum::normal_derivative && type != BoundaryType::no_flux);
      return is_held ? !(*this)[datum]->depends_on(Variable::t) : (*this)[datum]->is_zero();
    });
  }

  unsigned int
  Unknown::order() const
  {
    return 2 + (dynamics == Dynamics::conserved ? 2 : 0) + (has_curvature() ? 2 : 0);
  }

  bool
  Unknown::is_of_the_paper() const
  {
    return dynamics == Dynamics::conserved && !has_curvature();
  }

  bool
  Unknown::has_beam_term() const
  {
    return is_of_the_paper() || (dynamics == Dynamics::conserved && !is_constant(*stiffness));
  }

  std::vector<std::string>
  Model::names() const
  {
    std::vector<std::string> all;
    all.reserve(fields.size());
    for (const Unknown &field : fields)
      all.push_back(field.name);
    return all;
  }

  std::vector<FieldPointer>
  Model::wall_energies() const
  {
    std::vector<FieldPointer> all;
    for (const Unknown &field : fields)
      for (const BoundaryCondition &boundary : field.boundary_conditions)
        if (boundary.wall_energy)
          all.push_back(boundary.wall_energy);
    return all;
  }

  std::vector<FieldPointer>
  Model::functions_of_time() const
  {
    std::vector<FieldPointer> all;
    for (const Unknown &field : fields)
      {
        all.insert(all.end(), {field.exact_solution, field.source, field.mobility});
        for (const BoundaryCondition &boundary : field.boundary_conditions)
          all.insert(all.end(), boundary.data.begin(), boundary.data.end());
      }
    all.push_back(potential);
    for (const FieldPointer &wall : wall_energies())
      all.push_back(wall);
    for (const LoadedPoint &point : point_loads.points)
      all.push_back(point.force);
    all.erase(std::remove_if(all.begin(),
                             all.end(),
                             [](const FieldPointer &function) {
                               return !function || !function->depends_on(Variable::t);
                             }),
              all.end());
    return all;
  }

  bool
  Model::has_equilibrium() const
  {
    return std::any_of(fields.begin(), fields.end(), [](const Unknown &field) {
      return field.dynamics == Dynamics::equilibrium;
    });
  }

  bool
  Model::has_noise() const
  {
    return std::any_of(fields.begin(), fields.end(), [](const Unknown &field) {
      return is_random(*field.initial_value);
    });
  }

  bool
  Model::is_of_the_paper() const
  {
    return fields.size() == 1 && fields[0].is_of_the_paper() && !depends_on_gradient(*potential, 0);
  }

  bool
  Model::is_affine() const
  {
    const auto slopes_pass = [](const Field &function, const auto &test) {
      const Variables variables = solution_variables_of(function);
      return std::all_of(variables.begin(), variables.end(), [&](const Variable variable) {
        return test(*function.derivative(variable));
      });
    };
    const auto is_of_degree_1 = [&](const Field &function) {
      return slopes_pass(function, std::not_fn(depends_on_solution));
    };
    for (const FieldPointer &wall : wall_energies())
      if (!slopes_pass(*wall, is_of_degree_1))
        return false;
    return slopes_pass(*potential, is_of_degree_1) &&
           std::all_of(fields.begin(), fields.end(), [&](const Unknown &field) {
             return is_of_degree_1(*field.source) && !depends_on_solution(*field.mobility);
           });
  }

  bool
  Model::is_symmetric_linear() const
  {
    return is_of_the_paper() && is_constant(*fields[0].mobility) && wall_energies().empty() &&
           potential->derivative(Variable::u)->is_zero() && !depends_on_solution(*fields[0].source);
  }
} // namespace lbrfd
