#include <lbrfd/equations/model_on_mesh.h>

namespace lbrfd
{
  ModelOnMesh::ModelOnMesh(std::shared_ptr<const Discretization> given_discretization,
                           Model                                 given_model)
    : discretization(std::move(given_discretization))
    , model(std::move(given_model))
  {
    for (const Unknown &field : model.fields)
      condition_of_id.push_back(discretization->space->boundary.assign(field.boundary_conditions));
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
    const std::vector<BoundaryType> all = types(field);
    return std::any_of(all.begin(), all.end(), [](const BoundaryType type) {
      return type != BoundaryType::no_flux;
    });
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
