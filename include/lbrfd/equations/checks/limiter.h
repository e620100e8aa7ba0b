#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /**
   * The projection of a jump overshoots. On each cell where that leaves the potential without
   * a value or a conductance negative, this shrinks the fields towards their means until each
   * lies within the range of its initial value (Zhang and Shu, 2010). Mass is kept, and other
   * cells stay as they are.
   */
  void
  limit_overshoots(BlockVector &y, const SystemOnMesh &setting);
} // namespace lbrfd
