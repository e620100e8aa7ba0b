#include <lbrfd/solvers/krylov.h>
#include <lbrfd/solvers/multigrid_laplacian.h>

namespace lbrfd
{
  namespace
  {
    /// This much of the error may be left after the condition of H has magnified it.
    constexpr double magnified_error = 1e-2;
  } // namespace

  MultigridLaplacian::MultigridLaplacian(const BlockDiagonal &mass,
                                         const Laplacian     &L,
                                         const Array         &shifts,
                                         const VertexSpace   &vertices)
    : H(shifted_laplacian(mass, L, shifts))
    , multigrid(make_multigrid(H, vertices))
  {
    const double mean_shift = H.layout().ranks.sum(shifts.sum()) / H.layout().n_global_cells();
    least_reduction =
      std::max(magnified_error / mean_condition(H, mass, mean_shift), finest_reduction);
  }

  void
  MultigridLaplacian::solve(Vector &x, const double reduction) const
  {
    krylov<dealii::SolverCG, Vector>(
      {[&](Vector &dst, const Vector &src) { H.vmult_add(dst = 0, src); }},
      {[&](Vector &dst, const Vector &src) { multigrid->solve((dst = src).begin()); }},
      x,
      {reduction, H.layout().ranks});
  }
} // namespace lbrfd
