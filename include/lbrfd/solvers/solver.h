#pragma once

#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/equations.h>
#include <lbrfd/solvers/shifted_solvers.h>

namespace lbrfd
{
  /// A way to solve (shift M - dR/dy) x = b. The rows of an algebraic field have no shift.
  class Solver
  {
  public:
    virtual ~Solver() = default;

    /**
     * Unless `exact` is set, the solves may be mere preconditioners for a nonlinear iteration. What
     * is set up depends on the arguments alone, so a resumed run repeats an unbroken one.
     */
    virtual void
    setup(double shift, const State &state, bool exact) = 0;

    virtual void
    solve(BlockVector &x, const BlockVector &b, double tolerance) const = 0;

    /// Whether the latest set-up has used the state.
    virtual bool
    can_go_stale() const = 0;

    /// What makes errors in the fields comparable: about one over the size of each.
    std::vector<double> weights;

    mutable SolverCounts counts;

  protected:
    explicit Solver(const Equations &equations)
      : weights(equations.model.fields.size(), 1.)
    {
    }

    /// Tested with 1, the equation of a field that conserves a sum or floats reads shift (sum of x, 1) = (sum of b, 1), which even a
    /// rough solve must keep. The shifts are by field, and 0 for those that the solve leaves alone.
    static void
    restore_means(BlockVector               &x,
                  const BlockVector         &b,
                  const std::vector<double> &shifts,
                  const Equations           &equations);
  };
} // namespace lbrfd
