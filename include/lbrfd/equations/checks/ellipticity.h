#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /**
   * Where a System::MatrixRule fails in the mean of a cell, in words. Short waves then grow without bound.
   * After the start it looks only at the rules that can change.
   */
  std::optional<std::string>
  loss_of_ellipticity(const SystemOnMesh &setting, const State &state);
} // namespace lbrfd
