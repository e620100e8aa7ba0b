#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/jacobian_solver.h>

namespace lbrfd
{
  namespace
  {
    /// Up to this spread of kappa / M the preconditioners for constant coefficients are the faster.
    constexpr double mild_contrast = 2;

    /// A mobility that vanishes counts as this share of the largest, to keep the shifts finite.
    constexpr double least_mobility = 1e-10;
  } // namespace

  JacobianSolver::JacobianSolver(const SpatialOperator &spatial_operator, const bool iterative)
    : spatial_operator(spatial_operator)
  {
    if (iterative)
      vertices = spatial_operator.discretization.space->vertex_space();
  }

  const Laplacian &
  JacobianSolver::laplacian_at(const double t, const Vector &u)
  {
    const Model &model    = spatial_operator.model;
    const Field &mobility = *model.mobility;
    if (!preconditioning_laplacian || mobility.depends_on(Variable::t) ||
        mobility.depends_on(Variable::u))
      {
        preconditioning_laplacian = spatial_operator.forms->preconditioning_laplacian(
          Coefficient::geometric_mean(model.stiffness, model.mobility), t, u);
        preconditioning_laplacian->interior.share_equal_rows();
      }
    return *preconditioning_laplacian;
  }

  ShiftedSolver
  JacobianSolver::iterative_solver(const MixedOperator &A, const double t, const Vector &u)
  {
    const Model       &model = spatial_operator.model;
    const OperatorKind kind{spatial_operator.is_symmetric_linear(),
                            spatial_operator.has_boundary(BoundaryType::clamped)};
    if (depends_on_space(*model.stiffness) || depends_on_space(*model.mobility))
      {
        const Discretization &space   = spatial_operator.discretization;
        const Ranks          &ranks   = space.layout.ranks;
        const auto            largest = [&](const Array &values) {
          return ranks.max(values.size() > 0 ? values.maxCoeff() : 0);
        };

        Contrast contrast{nullptr,
                          nullptr,
                          space.cell_means(*model.stiffness, t, u),
                          space.cell_means(*model.mobility, t, u).abs()};
        contrast.mobility = contrast.mobility.max(least_mobility * largest(contrast.mobility));
        if (const Array ratio = contrast.stiffness / contrast.mobility;
            largest(contrast.mobility) > 0 &&
            largest(ratio) * largest(ratio.inverse()) > mild_contrast)
          {
            const auto laplacian = [&](const FieldPointer &field) {
              return std::make_shared<Laplacian>(
                spatial_operator.forms->preconditioning_laplacian(Coefficient(field), t, u));
            };
            contrast.plain = laplacian(constant_field(1));
            contrast.with_mobility =
              is_constant(*model.mobility) ? nullptr : laplacian(model.mobility);
            return make_iterative_solver(A, contrast, shift, *vertices, kind, counts);
          }
      }
    return make_iterative_solver(A, laplacian_at(t, u), shift, *vertices, kind, counts);
  }

  void
  JacobianSolver::setup(const double new_shift, const double t, const Vector &u, const bool exact)
  {
    shift                = new_shift;
    const bool is_linear = spatial_operator.is_symmetric_linear();

    // For Cahn-Hilliard's kind the preconditioner alone serves the nonlinear iteration. It has a
    // quarter of the entries, knows nothing of u, and bears a shift rounded to a power of 2.
    const bool split_suffices = !is_linear && !exact && !vertices &&
                                spatial_operator.has_only_a_potential() &&
                                !spatial_operator.has_boundary(BoundaryType::clamped) &&
                                !spatial_operator.forms->penalties.interior &&
                                spatial_operator.discretization.space->dimension > 1;

    const double wanted_shift = is_linear      ? shift :
                                split_suffices ? std::exp2(std::round(std::log2(shift))) :
                                                 0;
    if (wanted_shift > 0 && wanted_shift == reusable_shift)
      return;

    // The old factor goes first, to make room.
    solver         = nullptr;
    reusable_shift = 0;
    if (split_suffices)
      solver = make_split_preconditioner(
        spatial_operator.discretization.mass, laplacian_at(t, u), wanted_shift, counts);
    else if (const MixedOperator A = spatial_operator.jacobian(t, u); vertices)
      solver = iterative_solver(A, t, u);
    else
      solver = (is_linear ? make_symmetric_solver : make_general_solver)(A, shift, counts);
    reusable_shift = wanted_shift;
  }

  void
  JacobianSolver::solve(Vector &x, const Vector &b, const double tolerance) const
  {
    Assert(solver != nullptr, dealii::ExcMessage("A solve needs a set-up first."));
    solver(x, b, tolerance);

    // Tested with 1 the system reads shift (x, 1) = (b, 1), which even a rough solve must keep.
    if (const Discretization &space = spatial_operator.discretization;
        spatial_operator.conserves_mass())
      owned(x) +=
        ((space.one * b) / shift - space.basis_integrals * x) / space.volume * owned(space.one);
  }
} // namespace lbrfd
