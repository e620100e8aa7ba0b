#pragma once

#include <lbrfd/algebra/operator_chain.h>
#include <lbrfd/equations/mixed/gradient_energy.h>
#include <lbrfd/equations/mixed/transport.h>

namespace lbrfd
{
  /**
   * The equation of one field, but for its local terms. With mu given, its residual is
   * @verbatim
   * conserved:     l1 + (f, q) - B_M(mu, q) - J(w, q)
   * nonconserved:       (f, q) - (M mu, q)
   * equilibrium:        (f, q) - (mu, q)
   * @endverbatim
   * where J belongs to the paper's equation alone. `bulk` is always the potential's share of mu.
   */
  class FieldEquation
  {
  public:
    using Bulk = std::optional<Vector>;

    /// The forms must outlive this. The user's extra term may be null.
    FieldEquation(const Forms           &forms,
                  UnitLaplacians        &unit_laplacians,
                  const CellBlockMatrix *extra_term);
    FieldEquation(const FieldEquation &) = delete;

    /// All of the residual but the reaction.
    void
    residual(Vector &dst, const State &state, const Bulk &bulk) const;

    /// Adds minus its derivative to a chain, and returns the row for the derivative of M bulk.
    OperatorChain::Target
    linearize(OperatorChain &chain, const State &state, const Bulk &bulk) const;

    /// The same for the paper's equation, without the potential's curvature.
    MixedOperator
    mixed_operator(const State &state, const Bulk &bulk) const;

    /// (kappa M v, v) + J(u, u) for the paper's equation. A mobility that varies counts as 1.
    double
    dissipation(double t, const Vector &u) const;

    const Forms         &forms;
    const GradientEnergy gradient_energy;

    /// The part of f that depends on the solution, or null.
    FieldPointer reaction;

    const bool has_extra_term;

    /// Whether only the data change the integral of the field.
    bool conserves_mass = false;

  private:
    void
    add_boundary_loads(const BoundaryCondition &boundary);

    Vector
    chemical_potential(const State &state, const Bulk &bulk) const;

    /// B_M without `mobility_factor`, for a Jacobian. It is assembled for the state if it changes.
    std::shared_ptr<const Laplacian>
    transport_at(const State &state) const;

    /// What a simply supported edge holds mu at: g5, or else the potential's share less kappa g2.
    Array
    held_potential(const FaceValues &face, double t, const Bulk &bulk) const;

    /// dst += M held_potential (sigma_D q - dq/dn) on one part of the boundary.
    void
    add_held_potential(Vector                  &dst,
                       const BoundaryCondition &boundary,
                       double                   t,
                       const BlockVector       *y,
                       const Bulk              &bulk) const;

    CellBlockMatrix
    mobility_jacobian(unsigned int  by_field,
                      const State  &state,
                      const Vector &mu,
                      const Bulk   &bulk) const;

    OperatorChain::Target
    linearize_conserved(OperatorChain &chain, const State &state, const Bulk &bulk) const;

    OperatorChain::Target
    linearize_nonconserved(OperatorChain &chain, const State &state, const Bulk &bulk) const;

    const Discretization &discretization;
    const Unknown        &unknown;
    const Coefficient     mobility;

    /// A constant mobility, or else 1.
    double mobility_factor = 1;

    /// A conserved field has one of these.
    std::shared_ptr<const Laplacian> constant_transport;
    std::optional<Transport>         changing_transport;

    /// J of the paper's equation, and the user's extra term.
    std::shared_ptr<const CellBlockMatrix> lower_order;

    /// (f, q) + l1(q), as far as they do not depend on the solution.
    Load load;

    /// dF/dw if the boundary's data decide it. Else a supported edge takes the trace of `bulk`.
    FieldPointer own_slope;

    /// The simply supported parts whose load depends on the solution.
    std::vector<const BoundaryCondition *> changing_supports;
  };
} // namespace lbrfd
