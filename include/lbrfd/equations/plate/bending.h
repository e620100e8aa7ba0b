#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/equations/plate/lifted_hessian.h>

namespace lbrfd
{
  /**
   * Kirchhoff's form. With |T|^2 the integral of kappa ((1 - nu) T : T + nu
   * (trace T)^2) over a cell,
   * @verbatim
   * a(u, u) = sum over cells of (|H(u)|^2 + sum over pairs of its faces of |r_F - r_G|^2)
   *           + penalties on [u], on [du/dn] and at the point supports.
   * @endverbatim
   * The pairs are a penalty too. They cancel the products of two faces' liftings, so that a cell
   * couples to its neighbours alone.
   */
  class Bending
  {
  public:
    /// The setting must outlive this.
    explicit Bending(const SystemOnMesh &setting);

    /**
     * dst_i = a(u, phi_i), with the boundary's data at the time t or without them. It goes by way
     * of the jumps, so its round-off grows as h^-2, where that of the matrix grows as h^-4.
     */
    void
    apply(Vector &dst, const Vector &u, std::optional<double> t) const;

    /// Adds a multiple of the form. This fills rows of ghosts too, so the result is for
    /// factorisations alone.
    void
    add_to(CellBlockMatrix &matrix, double factor) const;

    /// a(u, u), and the part of it that the jumps hold.
    StrainEnergy
    strain_energy(const Vector &u, double t) const;

    /// The components of H(u), and those of the moments -kappa ((1 - nu) H + nu trace H I).
    std::vector<Vector>
    curvatures(const Vector &u, double t) const;
    std::vector<Vector>
    moments(const Vector &u, std::optional<double> t) const;

    const Edges &
    edges() const
    {
      return hessian.edges;
    }

  private:
    /// The tensors of one cell, a column for each, times the matrix of |.|^2.
    Matrix
    weigh(const Matrix &tensors, const Matrix &stiffness_on_cell) const;

    /// The same for one tensor on each cell.
    Matrix
    weigh(const Matrix &tensors) const;

    std::vector<Vector>
    components_of(const Matrix &tensors) const;

    const SystemOnMesh &setting;
    const CellLayout   &layout;
    const LiftedHessian hessian;

    /// The mass matrix weighted by kappa, and the matrix that couples the components.
    const BlockDiagonal stiffness;
    Matrix              elasticity;

    /// For each group of faces, this rank's part of the terms that are quadratic in their jumps.
    std::vector<Matrix> penalties;

    /// For each share of SystemOnMesh::supported_points.
    std::vector<double> springs;
  };
} // namespace lbrfd
