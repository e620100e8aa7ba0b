#include <lbrfd/time/orthonormal_basis.h>
#include <lbrfd/time/stages.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>

namespace lbrfd
{
  namespace
  {
    /// Bounds the memory of a startup, in vectors. If the space runs full, the caller starts again.
    constexpr Eigen::Index max_dimension = 96;

    /// A solve's relative error stays below the first, so that the small system remains true to S,
    /// and adds at most the second share of the tolerance.
    constexpr double loosest_solve = 1e-3;
    constexpr double solve_share   = 0.1;

    /// Solves Y + H Y F = G for Y, given the Schur form F = U T U^* (Bartels and Stewart).
    Matrix
    solve_sylvester(const Matrix &H, const Eigen::ComplexSchur<Matrix> &F, const Matrix &G)
    {
      const Eigen::MatrixXcd &T         = F.matrixT();
      const Eigen::MatrixXcd  complex_H = H;
      Eigen::MatrixXcd        Y         = Eigen::MatrixXcd(G) * F.matrixU();
      for (Eigen::Index j = 0; j < Y.cols(); ++j)
        {
          const Eigen::VectorXcd rhs = Y.col(j) - complex_H * (Y.leftCols(j) * T.col(j).head(j));
          Eigen::MatrixXcd       shifted = T(j, j) * complex_H;
          shifted.diagonal().array() += 1;
          Y.col(j) = shifted.partialPivLu().solve(rhs);
        }
      return (Y * F.matrixU().adjoint()).real();
    }

    /// Makes `column` the j-th of `matrix`, which grows by zeros as need be.
    void
    set_column(Matrix &matrix, const Eigen::Index j, const Eigen::VectorXd &column)
    {
      matrix.conservativeResizeLike(Matrix::Zero(column.size(), std::max(j + 1, matrix.cols())));
      matrix.col(j) = column;
    }
  } // namespace

  Stages
  solve_stages(const ScaledSystem &system,
               const double        shift,
               const Matrix       &C,
               Stages              r,
               double              tolerance,
               const double        reduction)
  {
    const Eigen::Index n = r.size();
    Assert(n > 0 && C.rows() == n && C.cols() == n,
           dealii::ExcMessage("C must couple the stages."));
    BlockVector image;
    image.reinit(r[0]);
    for (BlockVector &stage : r)
      {
        system.solve_with_jacobian(image, stage, tolerance);
        stage.swap(image);
      }
    Stages &z = r;
    if (n == 1)
      return r;

    const Matrix                      F = (C / shift - Matrix::Identity(n, n)).transpose();
    const Eigen::ComplexSchur<Matrix> schur(F);

    // A band Arnoldi process: z = V G, and S V = V H for the first m vectors of V.
    OrthonormalBasis V(system, z[0], max_dimension + n);
    Matrix           G, H, Y(0, n);
    for (Eigen::Index i = 0; i < n; ++i)
      set_column(G, i, V.extend(z[i]));
    if (!G.allFinite() || V.size() == 0)
      return r;
    tolerance = std::max(tolerance, reduction * G.colwise().norm().maxCoeff());
    H.resize(V.size(), 0);

    BlockVector weighted = image;
    for (Eigen::Index m = 0; m < std::min(max_dimension, V.size()); ++m)
      {
        // The Galerkin residuals lie in the span of the vectors that S has not yet met.
        const Matrix residuals = (G - H * Y * F).bottomRows(V.size() - m);
        Eigen::Index worst     = 0;
        const double error     = residuals.colwise().norm().maxCoeff(&worst);
        if (!(error > tolerance))
          break;

        const Matrix rotation = Eigen::HouseholderQR<Matrix>(residuals.col(worst)).householderQ();
        V.rotate_last(rotation);
        for (Matrix *coordinates : {&G, &H})
          coordinates->bottomRows(rotation.rows()).applyOnTheLeft(rotation.transpose());

        // The weight of this vector in the solution is about `error`.
        system.apply_inertia(weighted, V.vector(m));
        system.solve_with_jacobian(
          image, weighted, std::min(loosest_solve, solve_share * tolerance / error) / shift);
        set_column(H, m, shift * V.extend(image));
        G.conservativeResizeLike(Matrix::Zero(V.size(), n));
        Y = solve_sylvester(H.topRows(m + 1), schur, G.topRows(m + 1));
      }

    // What is left of z is stiff, where S vanishes, or negligible: either way it belongs to x.
    const Matrix taken = H * Y * F;
    for (Eigen::Index i = 0; i < n; ++i)
      z[i] -= V.combine(taken.col(i));
    return r;
  }
} // namespace lbrfd
