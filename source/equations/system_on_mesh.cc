#include <lbrfd/equations/system_on_mesh.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    Probes
    located(const LoadedPoints &points, const FunctionSpace &space)
    {
      std::vector<Coordinates> places;
      for (const LoadedPoint &point : points.points)
        places.push_back(point.place);
      try
        {
          return {space, places};
        }
      catch (const InputError &error)
        {
          throw InputError(points.origin + ": " + error.what());
        }
    }
  } // namespace

  SystemOnMesh::SystemOnMesh(std::shared_ptr<const Discretization> given_discretization,
                             Model                                 given_model)
    : discretization(std::move(given_discretization))
    , model(std::move(given_model))
    , parts(find_parts())
    , system(lower(model, parts))
    , loaded_points(located(model.point_loads, *discretization->space))
    , supported_points(located(model.point_supports, *discretization->space))
  {
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      initial_values[value_of_field(field)] = model.fields[field].initial_value;
    for (const System::Equation &equation : system.equations)
      for (const Variable variable : solution_variables_of(*equation.leading))
        if (const auto [field, direction] = as_field_variable(variable).value();
            direction && initial_values.count(variable) == 0)
          initial_values[variable] =
            model.fields[field].initial_value->derivative(component(Variable::x, *direction));
  }

  Parts
  SystemOnMesh::find_parts()
  {
    std::set<unsigned int> ids;
    for (const FaceValues &face : discretization->boundary_faces)
      ids.insert(face.boundary_id);
    for (const unsigned int id :
         discretization->layout.ranks.all_gather(std::vector(ids.begin(), ids.end())))
      ids.insert(id);

    std::map<unsigned int, Parts::value_type> conditions;
    for (const ModelField &field : model.fields)
      for (const auto &[id, c] :
           discretization->space->boundary.assign(field.boundary_conditions, ids))
        conditions[id].push_back(&field.boundary_conditions[c]);

    Parts found;
    for (const auto &[id, of_fields] : conditions)
      if ((part_of_id[id] = std::find(found.begin(), found.end(), of_fields) - found.begin()) ==
          found.size())
        found.push_back(of_fields);
    check_walls(model, found);
    return found;
  }

  std::vector<const BoundaryCondition *>
  SystemOnMesh::conditions_in_force(const unsigned int field) const
  {
    std::set<const BoundaryCondition *> found;
    for (const auto &conditions : parts)
      found.insert(conditions[field]);
    return {found.begin(), found.end()};
  }

  bool
  SystemOnMesh::is_held(const unsigned int field) const
  {
    return !model.point_supports.points.empty() ||
           std::any_of(parts.begin(), parts.end(), [&](const auto &conditions) {
             return conditions[field]->holds_value();
           });
  }

  bool
  SystemOnMesh::is_clamped(const unsigned int field) const
  {
    return std::any_of(parts.begin(), parts.end(), [&](const auto &conditions) {
      return conditions[field]->is_clamped();
    });
  }

  Samples
  SystemOnMesh::initial_samples(const Arguments &arguments, const std::size_t n_points) const
  {
    Samples samples(arguments);
    for (const auto &[variable, function] : initial_values)
      samples.set(variable, sample(*function, arguments, n_points));
    return samples;
  }
} // namespace lbrfd
