#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/solvers/difference_jacobian.h>

namespace lbrfd
{
  namespace
  {
    /// The step over the size of y. The residual magnifies round-off, so this is well above the
    /// root of the machine's precision.
    constexpr double relative_difference = 1e-6;
  } // namespace

  DifferenceJacobian::DifferenceJacobian(const Equations &equations, const State &state)
    : equations(equations)
    , t(state.t)
    , lagged(state.lagged)
    , y(state.y)
    , residual(alike(y))
    , norms_of_y(field_norms(y))
  {
    equations.residual(residual, state);
  }

  Array
  DifferenceJacobian::field_norms(const BlockVector &x) const
  {
    Array norms(x.n_blocks());
    for (unsigned int field = 0; field < x.n_blocks(); ++field)
      norms[field] = equations.discretization.mass->norm(x.block(field));
    return norms;
  }

  void
  DifferenceJacobian::vmult(BlockVector               &dst,
                            const BlockVector         &src,
                            const std::vector<double> &weights) const
  {
    AssertDimension(weights.size(), y.n_blocks());
    const Eigen::Map<const Array> scales(weights.data(), weights.size());
    const double                  of_y = (scales * norms_of_y).maxCoeff(),
                 of_src                = (scales * field_norms(src)).maxCoeff();
    const double step = relative_difference * (of_y > 0 && of_src > 0 ? of_y / of_src : 1);

    BlockVector moved = alike(y);
    combine(moved, {{1, &y}, {step, &src}});
    equations.residual(dst, {t, moved, lagged});
    combine(dst, {{-1 / step, &dst}, {1 / step, &residual}});
  }
} // namespace lbrfd
