#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// Faces that meet at more than this angle make a corner. A turn of the normal below the second
  /// is round-off.
  constexpr double corner_angle = 0.2;
  constexpr double least_angle  = 1e-4;

  /// What a face's condition gives of a field.
  enum class Given
  {
    neither,
    value,
    slope,
    both
  };

  /// Two faces of the boundary that share a vertex.
  struct Joint
  {
    Coordinates vertex;

    /// The angle between their normals. It is negative at a re-entrant corner.
    double turn;

    std::array<Given, 2> given;
    std::array<bool, 2>  is_curved;
  };

  /// Those of all ranks, with the conditions of this field.
  std::vector<Joint>
  boundary_joints(const SystemOnMesh &setting, unsigned int field);

  /**
   * This rank's cells that touch a place where the field is singular, however smooth its data: a
   * re-entrant corner, or a change of the condition where the boundary is nearly straight.
   */
  std::vector<unsigned int>
  cells_at_singularities(const SystemOnMesh &setting, unsigned int field);
} // namespace lbrfd
