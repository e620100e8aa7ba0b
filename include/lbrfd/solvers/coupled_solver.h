#pragma once

#include <lbrfd/solvers/chain_lu.h>
#include <lbrfd/solvers/choice.h>
#include <lbrfd/solvers/difference_jacobian.h>
#include <lbrfd/solvers/split_preconditioner.h>
#include <lbrfd/solvers/transforms.h>

namespace lbrfd
{
  /**
   * Solves for any model, at a cost that grows about linearly with the number of fields.
   *
   * A rough solve preconditions each field by itself, and leaves the coupling to the nonlinear
   * iteration. An exact one is GMRES on the whole Jacobian, with the cheapest preconditioner that
   * recovers a known solution.
   */
  class CoupledSolver : public Solver
  {
  public:
    /**
     * The equations must outlive this. With `only_algebraic` the other fields stand still, and the
     * shift is that of the algebraic ones, in units of their longest waves.
     */
    CoupledSolver(const Equations    &equations,
                  const SolverChoice &choice,
                  bool                only_algebraic = false);

    void
    setup(double shift, const State &state, bool exact) override;

    void
    solve(BlockVector &x, const BlockVector &b, double tolerance) const override;

    bool
    can_go_stale() const override;

  private:
    enum class Preconditioner
    {
      cautious,    ///< shifted Laplacians for each field
      split,       ///< the same, with all of the field's own terms
      lu_by_field, ///< LU for each field
      lu           ///< LU for all together
    };

    /// Whether shifted Laplacians are far from a field's equation.
    bool
    needs_lu(unsigned int field) const;

    bool
    is_exact() const
    {
      return jacobian || differences;
    }

    /// False if it does not fit in memory, or is singular.
    bool
    make_preconditioner(Preconditioner kind, const State &state);

    bool
    recovers_a_solution(const State &state, unsigned int max_iterations) const;

    void
    precondition(BlockVector &x) const;

    /// dst = (shift M - dR/dy) src
    void
    apply(BlockVector &dst, const BlockVector &src) const;

    void
    gmres(BlockVector &x, unsigned int max_iterations) const;

    const Equations          &equations;
    const SolverChoice        choice;
    const bool                only_algebraic;
    std::vector<unsigned int> fields;
    SplitPreconditioners      splits;
    std::optional<Transforms> transforms;

    /// For each field: the shift, and that of the preconditioner, which is regular without one.
    std::vector<double> shifts, safe_shifts;

    /// An exact solve has one of these, and a rough one none.
    std::optional<OperatorChain>      jacobian;
    std::optional<DifferenceJacobian> differences;
    double                            reduction = 0;

    std::map<unsigned int, SplitPreconditioners::Inverse> inverses;
    std::vector<ChainLU>                                  factorizations;
  };
} // namespace lbrfd
