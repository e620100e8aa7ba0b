#pragma once

#include <lbrfd/model/model.h>
#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// A model on a mesh, which settles for each field what condition each boundary face has.
  class ModelOnMesh
  {
  public:
    /// Throws InputError if the conditions do not fit the parts of the boundary.
    ModelOnMesh(std::shared_ptr<const Discretization> discretization, Model model);

    const BoundaryCondition &
    condition(unsigned int field, const FaceValues &face) const;

    const BoundaryCondition &
    condition(unsigned int field, unsigned int boundary_id) const;

    /// Those of a field's conditions that have faces, on any rank.
    std::vector<const BoundaryCondition *>
    conditions_in_force(unsigned int field) const;

    /// The type on each boundary id that is not periodic.
    std::vector<BoundaryType>
    types(unsigned int field) const;

    bool
    has_boundary(unsigned int field, BoundaryType type) const;

    /// Whether any part of the boundary holds the field's value.
    bool
    is_held(unsigned int field) const;

    /// These arguments, with the initial values of all fields there.
    Samples
    initial_samples(const Arguments &arguments, std::size_t n_points) const;

    const std::shared_ptr<const Discretization> discretization;
    const Model                                 model;

  private:
    std::vector<std::map<unsigned int, std::size_t>> condition_of_id;
  };
} // namespace lbrfd
