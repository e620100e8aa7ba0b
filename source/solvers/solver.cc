#include <lbrfd/solvers/solver.h>

#include <Eigen/LU>

namespace lbrfd
{
  void
  Solver::restore_means(BlockVector               &x,
                        const BlockVector         &b,
                        const std::vector<double> &shifts,
                        const Equations           &equations)
  {
    const Discretization &space = equations.discretization;
    const Eigen::Index    n     = x.n_blocks();

    // The other fields keep their means.
    Matrix          sums    = Matrix::Identity(n, n);
    Eigen::VectorXd changes = Eigen::VectorXd::Zero(n);
    for (unsigned int field = 0; field < n; ++field)
      if (const FieldTraits &traits = equations.traits.fields[field]; shifts[field] != 0)
        for (const auto &[other, weight] :
             traits.floats ? std::map<unsigned int, double>{{field, 1}} : traits.conserved)
          {
            sums(field, other) = weight;
            changes[field] += weight *
                              (dot(space.one, b.block(other)) / shifts[field] -
                               dot(space.basis_integrals, x.block(other))) /
                              space.volume;
          }
    if (!sums.isIdentity(0))
      changes = sums.partialPivLu().solve(Eigen::VectorXd(changes));
    for (unsigned int field = 0; field < n; ++field)
      if (changes[field] != 0)
        owned(x.block(field)) += changes[field] * owned(space.one);
  }
} // namespace lbrfd
