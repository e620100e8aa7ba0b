#pragma once

#include <lbrfd/model/model.h>
#include <lbrfd/space/discretization.h>
#include <lbrfd/space/probes.h>

namespace lbrfd
{
  /// A model on a mesh, which settles for each field what condition each boundary face has.
  class ModelOnMesh
  {
  public:
    /// Throws InputError if the conditions do not fit the parts of the boundary, or
    /// a point lies outside.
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

    /// The wall energies by boundary id. One that several fields share comes once.
    std::multimap<unsigned int, FieldPointer>
    walls() const;

    /// Whether a point support or any part of the boundary holds the field's value.
    bool
    is_held(unsigned int field) const;

    /// Whether a boundary holds the field's slope. With slopes in the potential, or with a wall
    /// energy, no flux holds a force in its place.
    bool
    holds_slope(unsigned int field, const BoundaryCondition &boundary) const;

    /// These arguments, with the initial values of all fields there.
    Samples
    initial_samples(const Arguments &arguments, std::size_t n_points) const;

    const std::shared_ptr<const Discretization> discretization;
    const Model                                 model;

    /// Where the point loads and the point supports lie.
    const Probes loaded_points, supported_points;

  private:
    void
    check_walls() const;

    std::vector<std::map<unsigned int, std::size_t>> condition_of_id;
  };
} // namespace lbrfd
