#pragma once

#include <lbrfd/equations/plate/plate_equations.h>
#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  /**
   * Factors the matrix of a plate. Its round-off grows as h^-4, so the factor only preconditions
   * the equations' own product, in the generalised conjugate residual method.
   */
  class PlateSolver : public Solver
  {
  public:
    /// The equations must outlive this.
    explicit PlateSolver(const PlateEquations &equations);

    void
    setup(double shift, const State &state, bool exact) override;

    void
    solve(BlockVector &x, const BlockVector &b, double tolerance) const override;

    bool
    can_go_stale() const override
    {
      return !equations.traits.is_symmetric_linear;
    }

  private:
    std::shared_ptr<const Factorization>
    factor(const State &state);

    void
    precondition(BlockVector &x) const;

    const PlateEquations                &equations;
    double                               shift = 0;
    Equations::Linearization             linearization;
    std::shared_ptr<const Factorization> factors;

    /// The largest relative error that the factors have shown.
    mutable std::optional<double> error_of_factors;
  };
} // namespace lbrfd
