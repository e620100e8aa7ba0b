#pragma once

#include <lbrfd/driver/domain.h>

/// A mesh for the terms that are only sampled at the quadrature points, such as coefficients and boundary data.
namespace lbrfd
{
  /// The vertices in each direction of a box that has faces at the data's jumps and at the loaded points,
  /// and else about so many cells. Nothing if equal cells will do.
  std::optional<std::vector<std::vector<double>>>
  axes_for_data(const RunInput &input, const std::vector<unsigned int> &n_cells);

  /// Whether the samples on this mesh show those terms to the case's tolerance.
  bool
  suits_data(const RunInput &input, const Domain &domain);

  /// Refines a mesh of hypercubes until they do, or until that is out of reach.
  Domain
  fitted_to_data(const RunInput &input, Domain domain);
} // namespace lbrfd
