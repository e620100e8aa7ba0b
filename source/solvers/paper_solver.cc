#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/clamped_edges.h>
#include <lbrfd/solvers/paper_solver.h>

namespace lbrfd
{
  namespace
  {
    /// Up to this spread of kappa / M the preconditioners for constant coefficients are the faster.
    constexpr double mild_contrast = 2;

    /// A mobility that vanishes counts as this share of the largest, to keep the shifts finite.
    constexpr double least_mobility = 1e-10;
  } // namespace

  PaperSolver::PaperSolver(const MixedEquations &equations, const SolverChoice &choice)
    : Solver(equations)
    , equations(equations)
    , forms(equations.forms[0])
    , unknown(forms.unknown)
    , is_clamped(equations.setting->has_boundary(0, BoundaryType::clamped))
  {
    Assert(equations.model.is_of_the_paper(),
           dealii::ExcMessage("This is not the paper's equation."));
    if (choice.transforms)
      transforms.emplace(equations, counts);
    else if (choice.iterative)
      vertices = equations.discretization.space->vertex_space();
  }

  const Laplacian &
  PaperSolver::laplacian_at(const State &state)
  {
    if (!preconditioning_laplacian || evolves(*unknown.mobility))
      {
        preconditioning_laplacian =
          forms.laplacian(Coefficient::geometric_mean(unknown.stiffness, unknown.mobility),
                          Role::mixed,
                          &state,
                          true);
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
    const auto plain = [&] { return equations.unit_laplacians(forms, Role::mixed, true); };

    Contrast     contrast{nullptr,
                      nullptr,
                      space.cell_means(*unknown.stiffness, state),
                      space.cell_means(*unknown.mobility, state).abs()};
    const double largest_mobility = largest(contrast.mobility);
    contrast.mobility             = contrast.mobility.max(least_mobility * largest_mobility);

    OperatorKind kind{equations.traits.is_symmetric_linear, nullptr};
    if (is_clamped && largest_mobility > 0)
      kind.clamped_edges =
        std::make_shared<ClampedEdges>(forms,
                                       A,
                                       shift,
                                       kind.is_symmetric,
                                       *plain(),
                                       (shift / (contrast.stiffness * contrast.mobility)).sqrt(),
                                       *vertices);

    if (const Array ratio = contrast.stiffness / contrast.mobility;
        (depends_on_space(*unknown.stiffness) || depends_on_space(*unknown.mobility)) &&
        largest_mobility > 0 && largest(ratio) * largest(ratio.inverse()) > mild_contrast)
      {
        contrast.plain = plain();
        if (!is_constant(*unknown.mobility))
          contrast.with_mobility = std::make_shared<Laplacian>(
            forms.laplacian(Coefficient(unknown.mobility), Role::mixed, &state, true));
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
    if (equations.traits.fields[0].conserves_mass)
      restore_mean(x.block(0), b.block(0), shift, equations.discretization);
  }
} // namespace lbrfd
