#pragma once

#include <lbrfd/model/system/lowering.h>
#include <lbrfd/space/discretization.h>
#include <lbrfd/space/probes.h>

namespace lbrfd
{
  /// A model on a mesh. A part of its boundary has the faces on which all fields have the same conditions.
  class SystemOnMesh
  {
    /// Of the ids that have faces.
    std::map<unsigned int, unsigned int> part_of_id;

  public:
    /// Throws InputError if the conditions do not fit the boundary, or a point lies outside.
    SystemOnMesh(std::shared_ptr<const Discretization> discretization, Model model);

    SystemOnMesh(const SystemOnMesh &) = delete;

    unsigned int
    part(const unsigned int boundary_id) const
    {
      return part_of_id.at(boundary_id);
    }

    unsigned int
    part(const FaceValues &face) const
    {
      return part(face.boundary_id);
    }

    const BoundaryCondition &
    condition(const unsigned int field, const FaceValues &face) const
    {
      return *parts[part(face)][field];
    }

    /// Those of a field's conditions that have faces, on any rank.
    std::vector<const BoundaryCondition *>
    conditions_in_force(unsigned int field) const;

    /// Whether a point support or any part of the boundary holds the field's value.
    bool
    is_held(unsigned int field) const;

    /// Whether any part holds its slope too.
    bool
    is_clamped(unsigned int field) const;

    /// These arguments, with the initial values of all fields there, and the slopes that coefficients read.
    Samples
    initial_samples(const Arguments &arguments, std::size_t n_points) const;

    const std::shared_ptr<const Discretization> discretization;
    const Model                                 model;
    const Parts                                 parts;
    const System                                system;

    /// Where the point loads and the point supports lie.
    const Probes loaded_points, supported_points;

  private:
    Parts
    find_parts();

    std::map<Variable, FieldPointer> initial_values;
  };
} // namespace lbrfd
