#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * A basis of the polynomials that the cells leave on a face, with a row for each of its quadrature points. It serves for all
   * faces, and is orthonormal in the mean over a flat one. It is empty if this rank has no interior face.
   */
  Matrix
  trace_basis(const Discretization &discretization);
} // namespace lbrfd
