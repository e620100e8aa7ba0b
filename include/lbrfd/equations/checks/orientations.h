#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /**
   * An orientation of this field's interfaces in which a rule of slopes fails, in words. Any closed
   * interface has all orientations, so an anisotropy must be sound in each, and not only in those of the start.
   */
  std::optional<std::string>
  missing_orientation(const System::MatrixRule &rule,
                      const SystemOnMesh       &setting,
                      const State              &state,
                      unsigned int              field);
} // namespace lbrfd
