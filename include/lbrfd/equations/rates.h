#pragma once

#include <lbrfd/equations/system_on_mesh.h>

/// The scales of a problem, in its own units.
namespace lbrfd
{
  /// The mean size of the coefficient that leads a field's equation.
  double
  leading_coefficient(const SystemOnMesh &setting, unsigned int field, const State &state);

  /// That of the box around the mesh.
  double
  diameter_of(const Discretization &discretization);

  /**
   * The least of the leading coefficients over the diameter to the power of the order, or 1 if
   * nothing evolves. The longest wave of a plain domain decays 10 to 10,000 times as fast.
   */
  double
  natural_rate(const SystemOnMesh &setting, const State &state);

  /// The share of that rate at which round-off in a Laplacian may make a constant decay.
  double
  round_off_of_rates(const Discretization &discretization);
} // namespace lbrfd
