#include <lbrfd/algebra/cholesky/pages.h>
#include <lbrfd/solvers/krylov.h>
#include <lbrfd/solvers/multigrid_laplacian.h>

namespace lbrfd
{
  namespace
  {
    /// This much of the error may be left after the condition of H has magnified it.
    constexpr double magnified_error = 1e-2;

    /// The reduction that round-off still allows.
    constexpr double finest_reduction = 1e-11;
  } // namespace

  MultigridLaplacian::MultigridLaplacian(const BlockDiagonal             &mass,
                                         std::shared_ptr<const Laplacian> laplacian,
                                         const Array                     &shifts,
                                         const VertexSpace               &vertices)
    : L(std::move(laplacian))
    , shifted_mass(BlockDiagonal::of_multiples(L->interior.layout(), shifts) * mass)
  {
    CellBlockMatrix H          = shifted_laplacian(mass, *L, shifts);
    const double    mean_shift = H.layout().ranks.sum(shifts.sum()) / H.layout().n_global_cells();
    least_reduction =
      std::max(magnified_error / mean_condition(H, mass, mean_shift), finest_reduction);
    multigrid = make_multigrid(std::move(H), vertices);
    discard_free_pages();
  }

  void
  MultigridLaplacian::solve(Vector &x, const double reduction) const
  {
    krylov<dealii::SolverCG, Vector>(
      {[&](Vector &dst, const Vector &src) {
        shifted_mass.vmult(dst, src);
        L->vmult_add(dst, src);
      }},
      {[&](Vector &dst, const Vector &src) { multigrid->solve((dst = src).begin()); }},
      x,
      {reduction, L->interior.layout().ranks});
  }
} // namespace lbrfd
