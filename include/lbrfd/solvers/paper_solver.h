#pragma once

#include <lbrfd/equations/mixed/mixed_equations.h>
#include <lbrfd/solvers/choice.h>
#include <lbrfd/solvers/transforms.h>

namespace lbrfd
{
  /// Solves for the paper's equation, with the cheapest of the methods that know its structure.
  class PaperSolver : public Solver
  {
  public:
    /// The equations must outlive this.
    PaperSolver(const MixedEquations &equations, const SolverChoice &choice);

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
    ShiftedSolver
    iterative_solver(const MixedOperator &A, const State &state);

    Clamps
    clamps_for(const MixedOperator &A, const Contrast &contrast) const;

    const MixedEquations &equations;
    const Forms          &forms;

    /// div(m grad mu), and the weight kappa of v in mu.
    const DiffusionTerm &outer;
    const FieldPointer   m, kappa;
    const Closures       closures;
    const bool           is_clamped;

    /// Present on their paths.
    std::optional<Transforms>  transforms;
    std::optional<VertexSpace> vertices;

    /// That with the coefficient sqrt(kappa m), unless it is constant.
    std::shared_ptr<const Laplacian> preconditioning_laplacian;
    ShiftedSolver                    solver;
    double                           shift = 0;

    /// The shift of `solver`, or 0 if its set-up has failed.
    double reusable_shift = 0;
  };
} // namespace lbrfd
