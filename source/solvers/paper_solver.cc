#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/boundary_strip.h>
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

  Clamps
  PaperSolver::clamps_for(const MixedOperator &A, const Contrast &contrast) const
  {
    if (!forms.penalties.boundary_value &&
        (!forms.penalties.boundary_slope || forms.penalties.boundary_slope->is_zero()))
      return {std::make_shared<ClampedEdges>(forms, A, shift, contrast.kappa, contrast.m), nullptr};

    const Forms automatic(
      forms.setting, {nullptr, nullptr, forms.penalties.interior, forms.penalties.interior_jump});
    CellBlockMatrix lower_order = *A.lower_order;
    lower_order.add(-1, forms.penalty(forms.system.equations[0]));
    lower_order.add(1, automatic.penalty(forms.system.equations[0]));
    MixedOperator other = A;
    other.lower_order   = std::make_shared<CellBlockMatrix>(std::move(lower_order));
    return {std::make_shared<ClampedEdges>(automatic, other, shift, contrast.kappa, contrast.m),
            std::make_shared<BoundaryStrip>(forms, A, shift, equations.traits.is_symmetric_linear)};
  }

  ShiftedSolver
  PaperSolver::iterative_solver(const MixedOperator &A, const State &state)
  {
    const Discretization &space   = equations.discretization;
    const auto            largest = [&](const Array &values) {
      return space.layout.ranks.max(values.size() > 0 ? values.maxCoeff() : 0);
    };
    const bool is_symmetric = equations.traits.is_symmetric_linear;
    Operands   operands(space, state);
    Contrast   contrast{
      nullptr, nullptr, space.cell_means(*kappa, state), space.cell_means(*m, state).abs()};
    const double largest_m = largest(contrast.m);
    contrast.m             = contrast.m.max(least_m * largest_m);

    if (const Array ratio = contrast.kappa / contrast.m;
        largest_m > 0 &&
        (is_clamped || ((depends_on_space(*kappa) || depends_on_space(*m)) &&
                        largest(ratio) * largest(ratio.inverse()) > mild_contrast)))
      {
        contrast.plain = forms.unit_laplacian(closures, true);
        if (!is_constant(*m))
          contrast.with_m =
            compacted(forms.laplacian(Coefficient(m), closures, &operands, 0, true));
        return make_split_solver(A,
                                 contrast,
                                 is_clamped ? clamps_for(A, contrast) : Clamps(),
                                 shift,
                                 *vertices,
                                 is_symmetric,
                                 counts);
      }

    if (is_constant(*kappa) && is_constant(*m) && largest_m > 0)
      return make_two_field_solver(A,
                                   forms.unit_laplacian(closures, true),
                                   std::sqrt(kappa->value() * largest_m),
                                   shift,
                                   *vertices,
                                   is_symmetric,
                                   counts);
    if (!preconditioning_laplacian || evolves(*m))
      preconditioning_laplacian = compacted(
        forms.laplacian(Coefficient::geometric_mean(kappa, m), closures, &operands, 0, true));
    return make_two_field_solver(
      A, preconditioning_laplacian, 1, shift, *vertices, is_symmetric, counts);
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
