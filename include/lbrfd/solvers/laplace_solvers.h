#pragma once

#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/solvers/shifted_solvers.h>

namespace lbrfd
{
  /// Makes approximate inverses of shifts M + L, for the Laplacians L that precondition.
  class LaplaceSolvers
  {
  public:
    /// Replaces a right-hand side by about the solution. It may be followed by others, and be the only one.
    using Inverse = std::function<void(Vector &x, double reduction, bool is_last, bool is_only)>;

    /// The forms and the counts must outlive this.
    LaplaceSolvers(const Forms &forms, bool iterative, SolverCounts &counts);

    /// With a coefficient in the equation of a field, and a shift for each cell.
    Inverse
    make(const Coefficient &coefficient,
         const Closures    &closures,
         Operands          &operands,
         unsigned int       field,
         const Array       &shifts);

    /// With the coefficient 1.
    Inverse
    make(const Closures &closures, const Array &shifts);

    /// The same with one shift. Fields and steps share it.
    Inverse
    shared(const Closures &closures, double shift);

    /// Frees those that shared() has not given out since the last call.
    void
    drop_unused();

  private:
    Inverse
    invert(const HybridMatrix &L, const Array &shifts);

    Inverse
    invert(std::shared_ptr<const Laplacian> L, const Array &shifts);

    Inverse
    counted(std::shared_ptr<const Factorization> factors);

    const Forms  &forms;
    const bool    iterative;
    SolverCounts &counts;

    /// Present on their paths. A line needs no hybrid form, as its factors have no fill.
    std::optional<VertexSpace>   vertices;
    std::optional<HybridFactors> hybrid_factors;

    std::map<Closures, HybridMatrix>               unit_hybrids;
    std::map<std::pair<Closures, double>, Inverse> in_use, unused;
  };
} // namespace lbrfd
