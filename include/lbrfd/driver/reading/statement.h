#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// The equations as they were understood, with each boundary's type and data, in lines of text.
  std::string
  state_equations(const SystemOnMesh &setting);
} // namespace lbrfd
