#pragma once

#include <lbrfd/equations/mixed/spatial_operator.h>
#include <lbrfd/solvers/shifted_solvers.h>

namespace lbrfd
{
  /// Picks and keeps the cheapest solver that suits shift M - dR/du.
  class JacobianSolver
  {
  public:
    JacobianSolver(const SpatialOperator &spatial_operator, bool iterative);

    /// What it sets up depends on these arguments alone, so a resumed run repeats an unbroken one.
    void
    setup(double shift, double t, const Vector &u, bool exact);

    void
    solve(Vector &x, const Vector &b, double tolerance) const;

    /// Whether the latest set-up has used t or u.
    bool
    can_go_stale() const
    {
      return reusable_shift == 0;
    }

    SolverCounts counts;

  private:
    ShiftedSolver
    iterative_solver(const MixedOperator &A, double t, const Vector &u);

    const Laplacian &
    laplacian_at(double t, const Vector &u);

    const SpatialOperator &spatial_operator;

    /// Present on the iterative path.
    std::optional<VertexSpace> vertices;

    std::optional<Laplacian> preconditioning_laplacian;
    ShiftedSolver            solver;
    double                   shift = 0;

    /// The shift of `solver` if that does not depend on t and u, else 0.
    double reusable_shift = 0;
  };
} // namespace lbrfd
