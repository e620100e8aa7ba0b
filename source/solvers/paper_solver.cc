#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/clamped_edges.h>
#include <lbrfd/solvers/paper_solver.h>

namespace lbrfd
{
  namespace
  {
    /// Up to this spread of kappa / m the preconditioners for constant coefficients are the faster.
    constexpr double mild_contrast = 2;

    /// An m that vanishes counts as this share of the largest, to keep the shifts finite.
    constexpr double least_m = 1e-10;
  } // namespace

  PaperSolver::PaperSolver(const MixedEquations &equations, const SolverChoice &choice)
    : Solver(equations)
    , equations(equations)
    , forms(equations.forms)
    , outer(equations.system.equations[0].diffusions.at(0))
    , m(outer.coefficient.function)
    , kappa(equations.system.equations[outer.of].diffusions.at(0).weight)
    , closures(forms.closures(outer.of, outer.is_open))
    , is_clamped(equations.setting->is_clamped(0))
  {
    Assert(equations.system.is_biharmonic, dealii::ExcMessage("This is not the paper's equation."));
    if (choice.transforms)
      transforms.emplace(equations, counts);
    else if (choice.iterative)
      vertices = equations.discretization.space->vertex_space();
  }

  const Laplacian &
  PaperSolver::laplacian_at(const State &state)
  {
    if (!preconditioning_laplacian || evolves(*m))
      {
        Operands operands(equations.discretization, state);
        preconditioning_laplacian =
          forms.laplacian(Coefficient::geometric_mean(kappa, m), closures, &operands, 0, true);
        preconditioning_laplacian->interior.share_equal_rows();
      }
    return *preconditioning_laplacian;
  }

  ShiftedSolver
  PaperSolver::iterative_solver(const MixedOperator &A, const State &state)
  {
    const Discretization &space   = equations.discretization;
    const auto            largest = [&](const Array &values) {
      return space.layout.ranks.max(values.size() > 0 ? values.maxCoeff() : 0);
    };
    const auto plain = [&] { return forms.unit_laplacian(closures, true); };

    Contrast contrast{
      nullptr, nullptr, space.cell_means(*kappa, state), space.cell_means(*m, state).abs()};
    const double largest_m = largest(contrast.m);
    contrast.m             = contrast.m.max(least_m * largest_m);

    OperatorKind kind{equations.traits.is_symmetric_linear, nullptr};
    if (is_clamped && largest_m > 0)
      kind.clamped_edges =
        std::make_shared<ClampedEdges>(forms,
                                       A,
                                       shift,
                                       kind.is_symmetric,
                                       *plain(),
                                       (shift / (contrast.kappa * contrast.m)).sqrt(),
                                       *vertices);

    if (const Array ratio = contrast.kappa / contrast.m;
        (depends_on_space(*kappa) || depends_on_space(*m)) && largest_m > 0 &&
        largest(ratio) * largest(ratio.inverse()) > mild_contrast)
      {
        contrast.plain = plain();
        if (Operands operands(space, state); !is_constant(*m))
          contrast.with_m = std::make_shared<Laplacian>(
            forms.laplacian(Coefficient(m), closures, &operands, 0, true));
        return make_iterative_solver(A, contrast, shift, *vertices, kind, counts);
      }
    return make_iterative_solver(A, laplacian_at(state), shift, *vertices, kind, counts);
  }

  void
  PaperSolver::setup(const double new_shift, const State &state, bool)
  {
    shift = new_shift;
    if (!can_go_stale() && shift == reusable_shift)
      return;

    // The old factor goes first, to make room.
    solver         = nullptr;
    reusable_shift = 0;
    if (const MixedOperator A = equations.mixed_operator(state); transforms)
      solver = transforms->solver(A, shift);
    else if (vertices)
      solver = iterative_solver(A, state);
    else
      solver = (equations.traits.is_symmetric_linear ? make_symmetric_solver :
                                                       make_general_solver)(A, shift, counts);
    reusable_shift = shift;
  }

  void
  PaperSolver::solve(BlockVector &x, const BlockVector &b, const double tolerance) const
  {
    Assert(solver != nullptr, dealii::ExcMessage("A solve needs a set-up first."));
    solver(x.block(0), b.block(0), tolerance);
    restore_means(x, b, {shift}, equations);
  }
} // namespace lbrfd
