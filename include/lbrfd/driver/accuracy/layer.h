#pragma once

#include <lbrfd/driver/domain.h>

/// A jump in the data relaxes through a layer that has no width at first, and so fits no mesh.
namespace lbrfd
{
  /// The share of a run for which its results need not show such a layer.
  constexpr double share_of_layer = 1e-2;

  /// Whether an initial value has a jump or a kink, within the domain or against its boundary.
  bool
  has_rough_start(const RunInput &input, const SystemOnMesh &setting);

  /// For a mesh that adapts and follows the data: the limit that spares it the beginning of the first layer.
  Domain::EarlyLimit
  early_limit(const RunInput &input, const Domain &domain);

  /// The same for the layer that follows a state with a jump.
  Domain::EarlyLimit
  limit_after(const State &state, const RunInput &input, const Domain &domain);
} // namespace lbrfd
