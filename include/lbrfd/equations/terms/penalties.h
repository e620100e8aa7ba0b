#pragma once

#include <lbrfd/equations/terms/boundary_loads.h>

/// The terms that act on jumps and on misfits at the boundary.
namespace lbrfd
{
  /// The paper's J, with the boundary's data: sigma_0 (u - g0) q + sigma_1 (du/dn - g1) dq/dn where it is clamped.
  class Clamp
  {
  public:
    /// Both must outlive this.
    Clamp(const Forms &forms, const System::Equation &equation);

    void
    add_to(Vector &dst, Operands &operands) const;

    void
    linearize(Derivatives &derivatives, Operands &operands) const;

    /// Half of J of the misfit.
    double
    energy(Operands &operands) const;

    std::shared_ptr<const CellBlockMatrix> matrix;

  private:
    const Forms            &forms;
    const System::Equation &equation;
    const CellBlockMatrix   inside;
    BoundaryLoads           loads;
  };

  /**
   * The term c [u] [q] with c = sigma_I {stiffness} + max |speed| / 2, which makes the mean of a flux on a face
   * stable, and the upwind one. Where the flux is open and u is held, it has c (u - g0) q with
   * c = sigma_D stiffness + max(-speed, 0). The Jacobian freezes c, since the jumps are small.
   */
  class Damping
  {
  public:
    /// All must outlive this.
    Damping(const Forms &forms, const FluxTerm &flux, const DampingTerm &term);

    void
    add_to(Vector &dst, Operands &operands) const;

    void
    linearize(Derivatives &derivatives, Operands &operands) const;

    double
    energy(Operands &operands) const;

  private:
    /// c, where `values_of(side, function)` gives the traces.
    template <typename Values>
    Array
    inside(const FacePoints &points,
           const Array      &sigma,
           const Operands   &operands,
           const Values     &values_of) const;

    /// The same on a face of the boundary, or nothing if it has no term.
    std::optional<Array>
    on_boundary(const FaceValues &face, const Operands &operands) const;

    /// dst -= the term on the interior faces
    void
    add_inside(Vector &dst, Operands &operands) const;

    std::shared_ptr<const CellBlockMatrix>
    matrix(Operands &operands) const;

    const Forms       &forms;
    const FluxTerm    &flux;
    const DampingTerm &term;
    const Coefficient  stiffness, inflow;

    /// What c reads.
    Variables variables;

    /// Kept if c does not change.
    mutable std::shared_ptr<const CellBlockMatrix> constant_matrix;
    BoundaryLoads                                  loads;
  };
} // namespace lbrfd
