#include <lbrfd/algebra/cell_layout.h>
#include <lbrfd/time/stages.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace lbrfd
{
  namespace
  {
    constexpr unsigned int max_dimension = 64;

    /// x_i -= sum_j weights_ji basis_j, in pieces that stay in the cache for all i.
    void
    subtract_combinations(Stages &x, const Stages &basis, const Matrix &weights)
    {
      for (unsigned int b = 0; b < x[0].n_blocks(); ++b)
        parallel_for_pieces(x[0].block(b).locally_owned_size(),
                            512,
                            [&](const std::size_t begin, const std::size_t size) {
                              for (std::size_t j = 0; j < basis.size(); ++j)
                                for (std::size_t i = 0; i < x.size(); ++i)
                                  owned(x[i].block(b)).segment(begin, size) -=
                                    weights(j, i) * owned(basis[j].block(b)).segment(begin, size);
                            });
    }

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
  } // namespace

  Stages
  solve_stages(const OdeSystem &system,
               const double     shift,
               const Matrix    &C,
               const Stages    &r,
               double           tolerance,
               const double     reduction)
  {
    const unsigned int n = r.size();
    Stages             z = r;
    for (unsigned int i = 0; i < n; ++i)
      system.solve_with_jacobian(z[i], r[i], tolerance);
    if (n == 1)
      return z;

    const Matrix                      F = (C / shift - Matrix::Identity(n, n)).transpose();
    const Eigen::ComplexSchur<Matrix> schur(F);

    // The basis Q is orthonormal in M. With x = Q Y: H = Q^T M S Q and G = Q^T M z.
    Stages Q, MQ, SQ;
    for (Stages *vectors : {&Q, &MQ, &SQ})
      vectors->reserve(max_dimension);
    Matrix H, G(0, n), Y(0, n);

    Stages residuals = z;
    for (unsigned int m = 0; m < max_dimension; ++m)
      {
        Eigen::VectorXd norms(n);
        for (unsigned int i = 0; i < n; ++i)
          norms[i] = system.norm(residuals[i]);
        if (!norms.allFinite())
          return residuals;
        Eigen::Index worst = 0;
        const double error = norms.maxCoeff(&worst);
        if (m == 0)
          tolerance = std::max(tolerance, reduction * error);
        if (error <= tolerance)
          break;

        // A Galerkin residual is orthogonal to the basis, but for round-off.
        BlockVector &q = residuals[worst];

        for (unsigned int j = 0; j < m; ++j)
          q.add(-(MQ[j] * q), Q[j]);
        const double length = system.norm(q);
        if (length < 0.1 * error)
          break;
        q /= length;
        for (Stages *vectors : {&Q, &MQ, &SQ})
          vectors->push_back(q);
        system.apply_mass(MQ[m], Q[m]);
        // The weight of this vector in the solution is about `error`.
        system.solve_with_jacobian(SQ[m], MQ[m], std::min(1e-3, 0.1 * tolerance / error) / shift);
        SQ[m] *= shift;

        H.conservativeResize(m + 1, m + 1);
        for (unsigned int j = 0; j <= m; ++j)
          {
            H(j, m) = MQ[j] * SQ[m];
            H(m, j) = MQ[m] * SQ[j];
          }
        G.conservativeResize(m + 1, n);
        for (unsigned int i = 0; i < n; ++i)
          G(m, i) = MQ[m] * z[i];

        Y         = solve_sylvester(H, schur, G);
        residuals = z;
        subtract_combinations(residuals, Q, Y);
        subtract_combinations(residuals, SQ, Y * F);
      }

    // What is left of z is stiff, where S vanishes, or negligible: either way it belongs to x.
    subtract_combinations(z, SQ, Y * F);
    return z;
  }
} // namespace lbrfd
