#include <lbrfd/model/variables.h>
#include <lbrfd/model/waves.h>

#include <cmath>

namespace lbrfd
{
  namespace
  {
    /// The coefficients are frozen at so many places, twice: with the initial values there, and with
    /// values from their whole range, which an interface passes through.
    constexpr std::size_t n_frozen_places = 128;

    /// The squares of the wave numbers that are tried rise by the first factor, up to the second times that of the box.
    constexpr double wave_factor = 1.05, range_of_waves = 1e14;

    /// An evenly spread sequence in [0, 1) for each number of a coordinate.
    double
    spread(const std::size_t i, const unsigned int coordinate)
    {
      return std::fmod((double(i) + 0.5) * std::sqrt(M_PI + coordinate), 1.);
    }

    using Samples = std::vector<double>;

    Samples
    samples_of(const Field &function, const Arguments &arguments)
    {
      Samples values(2 * n_frozen_places);
      function.evaluate(arguments, values.size(), values.data());
      return values;
    }

    /// The largest s at which f_w - M s^c (F_ww + kappa s + lambda s^2) is positive, with c = 1 if conserved.
    double
    last_growing_square(const Model       &model,
                        const unsigned int w,
                        const Arguments   &at,
                        const double       least)
    {
      const Unknown &field             = model.fields[w];
      const auto     second_derivative = [&](const Variable v) {
        return samples_of(*model.potential->derivative(v)->derivative(v), at);
      };
      const Samples reaction    = samples_of(*field.source->derivative(value_of_field(w)), at),
                    mobility    = samples_of(*field.mobility, at),
                    curvature   = second_derivative(value_of_field(w)),
                    kappa       = samples_of(*field.stiffness, at),
                    added_kappa = second_derivative(slope_of_field(w, 0)),
                    lambda      = samples_of(*field.curvature_stiffness, at);
      double last               = 0;
      for (std::size_t i = 0; i < reaction.size(); ++i)
        for (double s = std::max(least, last); s < range_of_waves * least && mobility[i] > 0;
             s *= wave_factor)
          if (reaction[i] > mobility[i] * (field.dynamics == Dynamics::conserved ? s : 1) *
                              (curvature[i] + (kappa[i] + added_kappa[i] + lambda[i] * s) * s))
            last = s;
      return last;
    }
  } // namespace

  double
  shortest_growing_wave(const Model &model, const Extent &extent)
  {
    Arguments            arguments;
    std::vector<Samples> kept;
    double               longest = 0;
    for (unsigned int d = 0; d < extent.dimension; ++d)
      {
        Samples &x = kept.emplace_back();
        for (std::size_t i = 0; i < 2 * n_frozen_places; ++i)
          x.push_back(extent.lower[d] + extent.length(d) * spread(i, d));
        arguments[component(Variable::x, d)].values = x.data();
        longest                                     = std::max(longest, extent.length(d));
      }
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      {
        Samples &u = kept.emplace_back(samples_of(*model.fields[w].initial_value, arguments));
        const auto [least, greatest] = std::minmax_element(u.begin(), u.end());
        const double lower = *least, range = *greatest - lower;
        for (std::size_t i = n_frozen_places; i < u.size(); ++i)
          u[i] = lower + range * spread(i, extent.dimension + w);
        arguments[value_of_field(w)].values = u.data();
      }

    double square = 0;
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      if (model.fields[w].dynamics != Dynamics::equilibrium)
        square =
          std::max(square, last_growing_square(model, w, arguments, std::pow(M_PI / longest, 2)));
    return 2 * M_PI / std::sqrt(square);
  }
} // namespace lbrfd
