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

    /// A field is flat where it is within the first share of its range from its median. Nuclei take less than the second share of the box.
    constexpr double flat_share = 0.05, largest_share_of_nuclei = 0.05;

    /// They are few if they lie in at most half of the boxes that so many parts in each direction give.
    constexpr unsigned int parts_for_nuclei = 5;

    /// A coefficient vanishes where it is below this share of its largest value.
    constexpr double vanishing_share = 1e-6;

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

    /// The places at which the coefficients are frozen, and the initial values there.
    struct Start
    {
      Start(const Model &model, const Extent &extent)
      {

        for (unsigned int d = 0; d < extent.dimension; ++d)
          {
            for (std::size_t i = 0; i < 2 * n_frozen_places; ++i)
              places[d].push_back(extent.lower[d] + extent.length(d) * spread(i, d));
            arguments[component(Variable::x, d)].values = places[d].data();
            domain[d]                                   = {extent.lower[d], extent.upper[d]};
          }
        for (const ModelField &field : model.fields)
          {
            const Samples &u = values.emplace_back(samples_of(*field.initial_value, arguments));
            const Interval sampled{*std::min_element(u.begin(), u.end()),
                                   *std::max_element(u.begin(), u.end())};

            // The samples may all miss a nucleus. Data have no cheap bounds.
            const Interval found = data_in(*field.initial_value).empty() ?
                                     attained_range(*field.initial_value, domain) :
                                     sampled;
            ranges.push_back(std::isfinite(found.width()) &&
                                 found.width() > excess_of_nucleus * sampled.width() ?
                               found :
                               sampled);
          }
      }

      Start(const Start &) = delete;

      Box                    domain = Box(static_cast<unsigned int>(Variable::t) + 1, {0, 0});
      std::array<Samples, 3> places;
      Arguments              arguments;
      std::vector<Samples>   values;
      std::vector<Interval>  ranges;
    };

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
    Start start(model, extent);
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      {
        for (std::size_t i = n_frozen_places; i < 2 * n_frozen_places; ++i)
          start.values[w][i] =
            start.ranges[w].lower + start.ranges[w].width() * spread(i, extent.dimension + w);
        start.arguments[value_of_field(w)].values = start.values[w].data();
      }

    double longest = 0, square = 0;
    for (unsigned int d = 0; d < extent.dimension; ++d)
      longest = std::max(longest, extent.length(d));
    for (const System::Profile &field : system.fields)
      if (!field.is_algebraic)
        square = std::max(square,
                          last_growing_square(field, start.arguments, std::pow(M_PI / longest, 2)));
    return 2 * M_PI / std::sqrt(square);
  }

  bool
  starts_degenerate(const Model &model, const System &system, const Extent &extent)
  {
    const auto vanishes = [&](const DiffusionTerm &term) {
      if (!system.may_lag(term))
        return false;
      Start start(model, extent);
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        start.arguments[value_of_field(w)].values = start.values[w].data();
      const Samples c              = samples_of(*term.coefficient.function, start.arguments);
      const auto [least, greatest] = std::minmax_element(c.begin(), c.end());
      return *least < vanishing_share * *greatest;
    };
    return std::any_of(
      system.equations.begin(), system.equations.end(), [&](const System::Equation &equation) {
        return std::any_of(equation.diffusions.begin(), equation.diffusions.end(), vanishes);
      });
  }

  std::optional<Nuclei>
  find_nuclei(const Model &model, const Extent &extent)
  {
    Start                 start(model, extent);
    std::optional<double> share;
    const auto n_boxes = static_cast<unsigned int>(std::pow(parts_for_nuclei, extent.dimension));
    std::vector<bool> has_nucleus(n_boxes);
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      if (Samples &u = start.values[w]; start.ranges[w].width() > 0)
        {
          std::nth_element(u.begin(), u.begin() + n_frozen_places, u.end());
          const auto stands_out = [&](const double value) {
            return std::abs(value - u[n_frozen_places]) > flat_share * start.ranges[w].width();
          };
          share =
            std::max(share.value_or(0),
                     double(std::count_if(u.begin(), u.end(), stands_out)) / double(u.size()));
          if (*share > largest_share_of_nuclei)
            return {};
          for (unsigned int b = 0; b < n_boxes; ++b)
            {
              Box box = start.domain;
              for (unsigned int d = 0, rest = b; d < extent.dimension;
                   ++d, rest /= parts_for_nuclei)
                {
                  const double width = extent.length(d) / parts_for_nuclei,
                               lower = extent.lower[d] + width * (rest % parts_for_nuclei);
                  box[d]             = {lower, lower + width};
                }
              const Enclosure bounds = enclose(*model.fields[w].initial_value, box);
              has_nucleus[b] =
                has_nucleus[b] || stands_out(bounds.lower) || stands_out(bounds.upper);
            }
        }
    if (!share)
      return {};
    return Nuclei{*share, 2 * std::count(has_nucleus.begin(), has_nucleus.end(), true) <= n_boxes};
  }
} // namespace lbrfd
