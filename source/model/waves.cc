#include <lbrfd/model/bounds.h>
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

    /// The samples show the range of a field, unless a search finds one that is wider by this factor.
    constexpr double excess_of_nucleus = 2;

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

    /// The largest square of a wave number at which a field's own equation makes it grow, if there is a largest.
    double
    last_growing_square(const System::Profile &field, const Arguments &at, const double least)
    {
      std::vector<Samples> polynomial(field.n_laplacians() + 1, Samples(2 * n_frozen_places));
      for (const System::Rate &rate : field.rates)
        {
          const Samples values = samples_of(*rate.coefficient, at);
          std::transform(values.begin(),
                         values.end(),
                         polynomial[rate.power].begin(),
                         polynomial[rate.power].begin(),
                         std::plus());
        }

      double last = 0;
      for (std::size_t i = 0; i < 2 * n_frozen_places && polynomial.size() > 1; ++i)
        for (double s = std::max(least, last);
             s < range_of_waves * least && polynomial.back()[i] > 0;
             s *= wave_factor)
          {
            double decay = 0;
            for (std::size_t power = polynomial.size(); power-- > 0;)
              decay = decay * s + polynomial[power][i];
            if (decay < 0)
              last = s;
          }
      return last;
    }
  } // namespace

  double
  shortest_growing_wave(const Model &model, const System &system, const Extent &extent)
  {
    Arguments            arguments;
    std::vector<Samples> kept;
    double               longest = 0;
    Box                  domain(static_cast<unsigned int>(Variable::t) + 1, {0, 0});
    for (unsigned int d = 0; d < extent.dimension; ++d)
      {
        Samples &x = kept.emplace_back();
        for (std::size_t i = 0; i < 2 * n_frozen_places; ++i)
          x.push_back(extent.lower[d] + extent.length(d) * spread(i, d));
        arguments[component(Variable::x, d)].values = x.data();
        longest                                     = std::max(longest, extent.length(d));
        domain[d]                                   = {extent.lower[d], extent.upper[d]};
      }
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      {
        Samples &u = kept.emplace_back(samples_of(*model.fields[w].initial_value, arguments));
        const auto [least, greatest] = std::minmax_element(u.begin(), u.end());
        // The samples may all miss a small nucleus. Data have no cheap bounds.
        const Field   &start = *model.fields[w].initial_value;
        const Interval found =
          data_in(start).empty() ? attained_range(start, domain) : Interval{*least, *greatest};
        const bool has_nucleus =
          std::isfinite(found.width()) && found.width() > excess_of_nucleus * (*greatest - *least);
        const double lower = has_nucleus ? found.lower : *least,
                     range = (has_nucleus ? found.upper : *greatest) - lower;
        for (std::size_t i = n_frozen_places; i < u.size(); ++i)
          u[i] = lower + range * spread(i, extent.dimension + w);
        arguments[value_of_field(w)].values = u.data();
      }

    double square = 0;
    for (const System::Profile &field : system.fields)
      if (!field.is_algebraic)
        square =
          std::max(square, last_growing_square(field, arguments, std::pow(M_PI / longest, 2)));
    return 2 * M_PI / std::sqrt(square);
  }
} // namespace lbrfd
