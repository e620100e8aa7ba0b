#pragma once

#include <lbrfd/model/model.h>
#include <lbrfd/model/system/system.h>

namespace lbrfd
{
  /// The length of the shortest wave that a field's own equation amplifies at values like the initial
  /// ones, or infinity. It sets the width of interfaces, and needs no mesh.
  double
  shortest_growing_wave(const Model &model, const System &system, const Extent &extent);

  /// Whether a coefficient that may lag is next to nothing in a part of the initial state.
  bool
  starts_degenerate(const Model &model, const System &system, const Extent &extent);

  struct Nuclei
  {
    /// About that of the box which they take. It may be 0.
    double share = 0;

    /// If not, they lie all over the box, and may soon fill it with interfaces.
    bool are_few = true;
  };

  /// Nothing unless the initial values are flat but for small places.
  std::optional<Nuclei>
  find_nuclei(const Model &model, const Extent &extent);
} // namespace lbrfd
