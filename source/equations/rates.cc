#include <lbrfd/equations/checks/local_rates.h>
#include <lbrfd/equations/rates.h>

namespace lbrfd
{
  double
  leading_coefficient(const SystemOnMesh &setting, const unsigned int field, const State &state)
  {
    const Discretization &discretization = *setting.discretization;
    const Field          &leading        = *setting.system.equations[field].leading;
    if (is_constant(leading))
      return std::abs(leading.value());
    const Array means = discretization.cell_means(leading, state).abs();
    return discretization.layout.ranks.sum(
             (means.isFinite().select(means, 0) * discretization.cell_volumes()).sum()) /
           discretization.volume;
  }

  double
  diameter_of(const Discretization &discretization)
  {
    const Box box = discretization.bounds();
    return std::hypot(box[0].width(), box[1].width(), box[2].width());
  }

  double
  natural_rate(const SystemOnMesh &setting, const State &state)
  {
    const double diameter = diameter_of(*setting.discretization);
    double       least    = HUGE_VAL;
    for (unsigned int field = 0; field < setting.model.fields.size(); ++field)
      if (!setting.system.fields[field].is_algebraic)
        if (const double rate = leading_coefficient(setting, field, state) /
                                std::pow(diameter, setting.system.equations[field].order);
            rate > 0)
          least = std::min(least, rate);
    return std::isfinite(least) ? least : 1;
  }

  double
  round_off_of_rates(const Discretization &discretization)
  {
    const Matrix parts = discretization.collect(0, 1, [&](const Batch &batch, double *part) {
      *part = (shortest_waves(batch, discretization) *
               batch.cell_integrals(Array::Ones(batch.weights().size())))
                .sum();
    });
    return std::numeric_limits<double>::epsilon() * std::pow(diameter_of(discretization), 2) *
           discretization.layout.ranks.sum(parts.sum()) / discretization.volume;
  }
} // namespace lbrfd
