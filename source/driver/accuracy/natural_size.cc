#include <lbrfd/driver/accuracy/natural_size.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/field_algebra.h>

namespace lbrfd
{
  namespace
  {
    /// A function vanishes if it is below this share of what the tilt makes of it.
    constexpr double vanishing_share = 1e-6;

    double
    integral_of_size(const Field &integrand, const Equations &equations, const State &state)
    {
      const BlockVector y = equations.with_stages(integrand, state);
      const Matrix      parts =
        equations.discretization.collect(state.t, 1, [&](Batch &batch, double *part) {
          const Array values = batch.evaluate(integrand, y).abs();
          *part              = (values.isFinite().select(values, 0) * batch.weights()).sum();
        });
      return equations.discretization.layout.ranks.sum(parts.sum());
    }
  } // namespace

  double
  size_of_integral(const Field               &integrand,
                   const Equations           &equations,
                   const State               &state,
                   const std::vector<double> &scales)
  {
    const double size = integral_of_size(integrand, equations, state);
    if (!depends_on_slopes(integrand) || may_jump(integrand) ||
        equations.system.reads_stages(integrand))
      return size;

    const Discretization &discretization = equations.discretization;
    BlockVector           tilted         = state.y;
    for (unsigned int d = 0; d < discretization.space->dimension; ++d)
      {
        Vector x =
          discretization.project(*variable_field(component(Variable::x, d), integrand.origin()), 0);
        x.add(-discretization.mean(x), discretization.one);
        for (unsigned int w = 0; w < tilted.n_blocks(); ++w)
          tilted.block(w).add(scales[w] / discretization.width, x);
      }
    const double when_tilted = integral_of_size(integrand, equations, {state.t, tilted});
    return size < vanishing_share * when_tilted ? when_tilted : size;
  }
} // namespace lbrfd
