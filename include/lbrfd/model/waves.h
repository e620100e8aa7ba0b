#pragma once

#include <lbrfd/model/model.h>
#include <lbrfd/model/system/system.h>

namespace lbrfd
{
  /// The length of the shortest wave that a field's own equation amplifies at values like the initial
  /// ones, or infinity. It sets the width of interfaces, and needs no mesh.
  double
  shortest_growing_wave(const Model &model, const System &system, const Extent &extent);
} // namespace lbrfd
