#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// A rotation of some algebraic fields that neither their equations nor the boundary resist.
  struct FreeTurn
  {
    /// One of those fields.
    unsigned int field;

    /// It has the norm 1, and no mean in a field that nothing holds. The second is its product with the mass matrix.
    BlockVector motion, tested;
  };

  /// They are orthogonal. A turn may be about any point that the held sides leave in place.
  std::vector<FreeTurn>
  free_turns(const SystemOnMesh &setting);
} // namespace lbrfd
