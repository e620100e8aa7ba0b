#include <lbrfd/model/features.h>
#include <lbrfd/model/model.h>

#include <algorithm>
#include <functional>

namespace lbrfd
{
  const char *
  name_of(const BoundaryType type)
  {
    constexpr std::array<const char *, 7> names = {
      "clamped", "simply supported", "no flux", "fixed", "sliding", "free", "outflow"};
    return names.at(static_cast<unsigned int>(type));
  }

  std::vector<FieldPointer>
  BoundaryCondition::functions() const
  {
    std::vector<FieldPointer> all(data.begin(), data.end());
    if (wall_energy)
      all.push_back(wall_energy);
    return all;
  }

  bool
  BoundaryCondition::does_no_work() const
  {
    if ((wall_energy && wall_energy->depends_on(Variable::t)) || !data.back()->is_zero())
      return false;
    return std::all_of(used.begin(), used.end(), [&](const Datum datum) {
      const bool is_held =
        datum == Datum::value || (datum == Datum::normal_derivative &&
                                  type != BoundaryType::no_flux && type != BoundaryType::outflow);
      return is_held ? !evolves(*(*this)[datum]) : (*this)[datum]->is_zero();
    });
  }

  bool
  ModelField::has_beam_term() const
  {
    return dynamics == Dynamics::conserved && (!has_curvature() || !is_constant(*stiffness));
  }

  std::vector<std::string>
  Model::names() const
  {
    std::vector<std::string> all;
    all.reserve(fields.size());
    for (const ModelField &field : fields)
      all.push_back(field.name);
    return all;
  }

  std::vector<FieldPointer>
  Model::wall_energies() const
  {
    std::vector<FieldPointer> all;
    for (const ModelField &field : fields)
      for (const BoundaryCondition &boundary : field.boundary_conditions)
        if (boundary.wall_energy)
          all.push_back(boundary.wall_energy);
    return all;
  }

  std::vector<FieldPointer>
  Model::functions_in_cells() const
  {
    std::vector<FieldPointer> all;
    for (const ModelField &field : fields)
      {
        if (field.exact_solution)
          all.push_back(field.exact_solution);
        all.insert(all.end(),
                   {field.source, field.mobility, field.stiffness, field.curvature_stiffness});
        all.insert(all.end(), field.current.begin(), field.current.end());
        for (const auto *factors : {&field.cross_mobilities, &field.rates})
          for (const auto &[other, factor] : *factors)
            all.push_back(factor);
      }
    all.push_back(potential);
    return all;
  }

  std::vector<FieldPointer>
  Model::functions_of_time() const
  {
    std::vector<FieldPointer> all = functions_in_cells();
    for (const ModelField &field : fields)
      for (const BoundaryCondition &boundary : field.boundary_conditions)
        all.insert(all.end(), boundary.data.begin(), boundary.data.end());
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
  Model::has_noise() const
  {
    return std::any_of(fields.begin(), fields.end(), [](const ModelField &field) {
      return is_random(*field.initial_value);
    });
  }

} // namespace lbrfd
