#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /**
   * (D_d w, q) = (dw/dx_d, q) - sum over faces of [w] {q} n_d, where [w] = w on the chosen parts of the boundary.
   *
   * M^-1 D w is the gradient less the lifting of the jumps. Unlike the gradient within the cells, it makes the
   * derivative of an energy F(grad w) consistent. -D^T is the divergence with the mean flux on each face, which is open on those parts.
   */
  struct Gradient
  {
    Gradient(const SystemOnMesh &setting, const std::vector<bool> &is_chosen);

    /// For each direction.
    std::vector<std::shared_ptr<CellBlockMatrix>> matrices, transposes;
  };
} // namespace lbrfd
