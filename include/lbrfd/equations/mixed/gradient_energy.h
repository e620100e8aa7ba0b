#pragma once

#include <lbrfd/algebra/operator_chain.h>
#include <lbrfd/equations/mixed/loads.h>

namespace lbrfd
{
  /**
   * The energy kappa/2 |grad w|^2 + lambda/2 (Laplace w)^2 of one field, and its share of mu.
   *
   * The first term is B(w, w) / 2 with the coefficient kappa. The second is (lambda v, v) / 2 +
   * J(w, w) / 2, where v = M^-1 (B^T w + l2) is the discrete -Laplace w. In the paper's equation
   * the share of the first term is kappa v.
   */
  class GradientEnergy
  {
  public:
    /// The forms must outlive this.
    GradientEnergy(const Forms &forms, UnitLaplacians &unit_laplacians);

    /// v
    Vector
    minus_laplacian(double t, const Vector &w) const;

    Vector
    chemical_potential(double t, const Vector &w) const;

    /// With the paper's term it leaves out what the boundary adds to B.
    double
    value(double t, const Vector &w) const;

    /// Adds the stages that the derivative needs, and returns what adds M times it to a row.
    std::function<void(const OperatorChain::Target &)>
    linearize(OperatorChain &chain) const;

    /// B
    std::shared_ptr<const Laplacian> laplacian;

    /// M^-1 M_kappa M^-1 for the term kappa v, else null.
    std::shared_ptr<const BlockDiagonal> beam_weight;

  private:
    void
    add_loads(const BoundaryCondition &boundary);

    /// B^T w + l2
    Vector
    tested_laplacian(double t, const Vector &w) const;

    /// The terms of the energy in w - g0 and dw/dn - g1.
    double
    boundary_energy(double t, const Vector &w) const;

    const Forms          &forms;
    const Discretization &discretization;
    const Unknown        &unknown;

    /// B with the coefficient kappa is this factor times this matrix.
    double                           gradient_factor = 1;
    std::shared_ptr<const Laplacian> gradient_form;

    /// M^-1 M_lambda M^-1, J and its part on interior faces, or null.
    std::shared_ptr<const BlockDiagonal>   bending_weight;
    std::shared_ptr<const CellBlockMatrix> penalty, jump_penalty;

    /// l2, and what the data subtract from M mu.
    Load laplacian_load, potential_load;
  };
} // namespace lbrfd
