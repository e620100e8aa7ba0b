#include <lbrfd/equations/model_on_mesh.h>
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

  ModelOnMesh::ModelOnMesh(std::shared_ptr<const Discretization> given_discretization,
                           Model                                 given_model)
    : discretization(std::move(given_discretization))
    , model(std::move(given_model))
    , loaded_points(located(model.point_loads, *discretization->space))
    , supported_points(located(model.point_supports, *discretization->space))
  {
    for (const Unknown &field : model.fields)
      condition_of_id.push_back(discretization->space->boundary.assign(field.boundary_conditions));
    check_walls();
  }

  std::multimap<unsigned int, FieldPointer>
  ModelOnMesh::walls() const
  {
    std::multimap<unsigned int, FieldPointer>      found;
    std::set<std::pair<unsigned int, std::string>> origins;
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      for (const auto &[id, c] : condition_of_id[field])
        if (const FieldPointer &wall = model.fields[field].boundary_conditions[c].wall_energy;
            wall && origins.emplace(id, wall->origin()).second)
          found.emplace(id, wall);
    return found;
  }

  void
  ModelOnMesh::check_walls() const
  {
    for (const auto &[id, wall] : walls())
      for (const Variable variable : solution_variables_of(*wall))
        {
          const unsigned int       field = as_field_variable(variable).value().field;
          const BoundaryCondition &own   = condition(field, id);
          const std::string        start =
            wall->origin() + ": this depends on " + model.fields[field].name;
          if (own.type != BoundaryType::no_flux)
            throw InputError(start + ", which must then have no flux here, but is " +
                             name_of(own.type) + " by " + own.origin);
          if (model.fields[field].exact_solution &&
              !(own.wall_energy && own.wall_energy->origin() == wall->origin()))
            throw InputError(start + ", whose `auto` data from " + own.origin +
                             " would lack it. Put it in a Boundary that the fields share");
        }
  }

  const BoundaryCondition &
  ModelOnMesh::condition(const unsigned int field, const FaceValues &face) const
  {
    return condition(field, face.boundary_id);
  }

  const BoundaryCondition &
  ModelOnMesh::condition(const unsigned int field, const unsigned int boundary_id) const
  {
    return model.fields[field].boundary_conditions[condition_of_id[field].at(boundary_id)];
  }

  std::vector<const BoundaryCondition *>
  ModelOnMesh::conditions_in_force(const unsigned int field) const
  {
    std::set<const BoundaryCondition *> found;
    for (const auto &[id, c] : condition_of_id[field])
      found.insert(&model.fields[field].boundary_conditions[c]);
    return {found.begin(), found.end()};
  }

  std::vector<BoundaryType>
  ModelOnMesh::types(const unsigned int field) const
  {
    std::vector<BoundaryType> found;
    for (const auto &[id, c] : condition_of_id[field])
      found.push_back(model.fields[field].boundary_conditions[c].type);
    return found;
  }

  bool
  ModelOnMesh::has_boundary(const unsigned int field, const BoundaryType type) const
  {
    const std::vector<BoundaryType> all = types(field);
    return std::find(all.begin(), all.end(), type) != all.end();
  }

  bool
  ModelOnMesh::is_held(const unsigned int field) const
  {
    const std::vector<const BoundaryCondition *> all = conditions_in_force(field);
    return !model.point_supports.points.empty() ||
           std::any_of(all.begin(), all.end(), std::mem_fn(&BoundaryCondition::holds_value));
  }

  bool
  ModelOnMesh::holds_slope(const unsigned int field, const BoundaryCondition &boundary) const
  {
    if (!boundary.uses(Datum::normal_derivative))
      return false;
    if (boundary.type != BoundaryType::no_flux || model.fields[field].has_curvature())
      return true;
    for (const auto &[id, wall] : walls())
      if (&condition(field, id) == &boundary && wall->depends_on(value_of_field(field)))
        return false;
    return !depends_on_gradient(*model.potential, field);
  }

  Samples
  ModelOnMesh::initial_samples(const Arguments &arguments, const std::size_t n_points) const
  {
    Samples samples(arguments);
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      samples.set(value_of_field(field),
                  sample(*model.fields[field].initial_value, arguments, n_points));
    return samples;
  }
} // namespace lbrfd
