#pragma once

#include <lbrfd/equations/checks/local_rates.h>
#include <lbrfd/equations/equations.h>
#include <lbrfd/solvers/laplace_solvers.h>

namespace lbrfd
{
  /**
   * Preconditions one field's own equation by a product of shifted Laplacians. With frozen
   * coefficients that equation is a polynomial in the Laplacian, and the shifts follow its roots.
   */
  class SplitPreconditioners
  {
  public:
    /// Replaces a right-hand side by about the solution, with inner solves to this relative error.
    using Inverse = std::function<void(Vector &x, double reduction)>;

    /// The equations and the counts must outlive this.
    SplitPreconditioners(const Equations &equations, bool iterative, SolverCounts &counts);

    /**
     * For shift M - dR/dw. If `is_cautious`, it is at most `cautious_reach` times what it would be
     * without the potential and the source. It then stays below the true matrix, however those
     * couple the fields.
     */
    Inverse
    make(unsigned int field, double shift, const State &state, bool is_cautious);

    /// Frees the factors that make() has not needed since the last call.
    void
    drop_unused()
    {
      laplace_solvers.drop_unused();
    }

  private:
    const Equations &equations;
    const LocalRates rates;
    LaplaceSolvers   laplace_solvers;
  };
} // namespace lbrfd
