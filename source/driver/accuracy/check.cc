#include <lbrfd/driver/accuracy/check.h>
#include <lbrfd/driver/accuracy/natural_size.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/summary.h>

namespace lbrfd
{
  namespace
  {
    /// The least and the greatest value may have this multiple of the error of their field.
    constexpr double allowance_of_extremes = 10;

    /// A moment that an edge sets to zero tends there slowly, and other figures that vanish do so fast.
    constexpr Gaps::Cancellation of_moments{8, 1}, of_figures{2, 0.03};

    /// At one point the two solutions may agree by chance. So its error counts as at least the first share of the two highest degrees in its cell, and the second multiple of the two beyond.
    constexpr double share_of_top_at_probe = 0.1, peak_over_mean = 2;

    /// Where the data jump, the degrees beyond are hardly smaller than those.
    constexpr double share_of_top_at_jumps = 0.6;

    /// Nor does it fall as fast as the mean error, so it is at least this share of the difference.
    constexpr double share_of_difference_at_probe = 0.35;

    /// A range below the first share of a field's size is round-off if the two vary differently by the second share of it.
    constexpr double doubtful_range = 1e-5, noisy_range = 0.02;

    /// Where figures are judged one row at a time, they keep the first margin. While the fields disagree, both solutions ripple alike, and need the second.
    constexpr double margin_if_lenient = 0.5, margin_if_unresolved = 0.1;

    /// In so many cells, which may mirror each other, the highest degrees are taken to be small by chance.
    constexpr double cells_by_chance = 2;

    /// The highest degrees tell nothing if they are below the first share of the difference, or the second of the accuracy. They may be round-off.
    constexpr double least_share_of_top = 0.03, negligible_top = 1e-4;

    /// With each row, an earlier error counts this much less among the recent ones.
    constexpr double fading_of_errors = 0.7;

    /**
     * If the error falls as h^p, the best mesh for squares e on the cells has (mean e^a)^(1/a) / mean e to
     * the power d/2p of the cells of a uniform one, with a = d/(2p + d).
     */
    double
    share_if_graded(const Array &squares, const FunctionSpace &space)
    {
      const Ranks &ranks = space.layout.ranks;
      const double d = space.dimension, p = space.degree, n = space.layout.n_global_cells(),
                   a    = d / (2 * p + d);
      const double mean = ranks.sum(squares.sum()) / n;
      return mean > 0 ? std::pow(ranks.sum((squares / mean).pow(a).sum()) / n, d / (2 * p * a)) : 1;
    }

  } // namespace

  Check::Check(const RunContext &context, const RunInput &input, std::set<std::string> withheld)
    : context(context)
    , input(input)
    , withheld(std::move(withheld))
  {
    using Kind = Figure::Kind;
    const Json::json_pointer top;
    const std::size_t        n_probes = input.output.probes.size();
    tally.peaks.resize(input.model.fields.size());

    figures.push_back({{"energy"}, {top / "energy"}, Kind::energy, 0});
    for (unsigned int w = 0; w < input.model.fields.size(); ++w)
      {
        const std::string &field = input.model.fields[w].name,
                          prefix = input.model.has_named_fields ? field + '_' : "";
        const auto add =
          [&](const std::string &name, const Json::json_pointer &place, const Kind kind) {
            Figure figure{{prefix + name}, {top / "fields" / field / place}, kind, w};
            if (w == 0)
              {
                figure.names.push_back(name);
                figure.places.push_back(place);
              }
            figures.push_back(std::move(figure));
          };
        add("mass", top / "mass", Kind::mass);
        add("min", top / "min", Kind::extreme);
        add("max", top / "max", Kind::extreme);
        for (std::size_t probe = 0; probe < n_probes; ++probe)
          add(report::name_at_probe("probes", probe), top / "probes" / probe, Kind::probe);
      }
    for (unsigned int i = 0; i < input.output.integrands.size(); ++i)
      figures.push_back({{input.output.integrands[i].name},
                         {top / "integrals" / input.output.integrands[i].name},
                         Kind::integral,
                         i});
    for (unsigned int i = 0; i < input.output.crossings.size(); ++i)
      figures.push_back({{input.output.crossings[i].name},
                         {top / "measures" / input.output.crossings[i].name},
                         Kind::crossing,
                         i});
    for (unsigned int i = 0; i < input.output.derived.size(); ++i)
      for (std::size_t probe = 0; probe < n_probes; ++probe)
        {
          const std::string name = report::name_at_probe(input.output.derived[i].name, probe);
          figures.push_back({{name}, {top / "measures" / name}, Kind::derived, i});
        }
    for (const std::string moment : {"moment_xx", "moment_yy", "moment_xy"})
      for (std::size_t probe = 0; probe < n_probes && input.model.is_plate() &&
                                  (input.dimension > 1 || moment == "moment_xx");
           ++probe)
        figures.push_back(
          {{report::name_at_probe(moment, probe)}, {top / moment / probe}, Kind::moment, 0});
  }

  bool
  Check::covers(const std::string &topic) const
  {
    return topic == "energy" ?
             input.accuracy.of_time :
             (topic == "resolution" || topic == "tolerance") && input.accuracy.of_space;
  }

  RunContext
  Check::context_of_companion() const
  {
    return {companion->evolution->current,
            context.model,
            context.is_transient,
            0,
            context.time,
            context.output,
            context.directory,
            context.log};
  }

  std::string
  Check::name_of_field(const unsigned int field) const
  {
    return "the field " + input.model.fields[field].name;
  }

  double
  Check::decay() const
  {
    double slowest = 0;
    for (unsigned int w = 0; w < tally.peaks.size(); ++w)
      if (const auto [difference, top, beyond] = tally.peaks[w]; beyond > 0)
        slowest = std::max(slowest,
                           beyond / std::max({top,
                                              least_share_of_top * difference,
                                              negligible_top * input.accuracy.asked *
                                                tally.gaps.scale(name_of_field(w))}));
    return slowest;
  }

  void
  Check::compare_fields(const State               &first,
                        const BlockVector         &second,
                        const std::vector<double> &least_sizes,
                        const double               space_estimate)
  {
    const Discretization &discretization = context.equations().discretization;

    const Ranks &ranks = discretization.layout.ranks;
    errors_at_probes.assign(second.n_blocks(), std::vector<double>(input.output.probes.size()));
    const auto worst_local = [&] {
      double worst = 0;
      for (unsigned int w = 0; w < second.n_blocks(); ++w)
        if (const double scale = tally.gaps.scale(name_of_field(w)); scale > 0)
          worst = std::max(worst, tally.peaks[w].top / scale);
      return worst;
    };
    for (unsigned int w = 0; w < second.n_blocks(); ++w)
      {
        const auto [least, greatest] = value_range(discretization, first.y.block(w));
        const auto [difference, variation, squares, beyond, beyond_at_worst] =
          companion->difference(first.y.block(w), second.block(w));
        const double top = std::sqrt(ranks.sum(squares.sum())), worst_before = worst_local();
        Peaks       &peaks = tally.peaks[w];
        peaks              = {
                       std::max(peaks.difference, difference),
                       std::max(peaks.top, top),
                       std::max(
            peaks.beyond,
            std::sqrt(ranks.sum(beyond.sum()) +
                      cells_by_chance *
                        ranks.max(beyond.size() > 0 ? (beyond_at_worst - beyond).maxCoeff() : 0)))};
        tally.error_over_difference = companion->error_over_difference(decay());

        const double size = std::max({greatest, -least, least_sizes[w]});
        const double range =
          greatest - least < doubtful_range * size && variation > noisy_range * (greatest - least) ?
            0 :
            greatest - least;

        tally.gaps.note(name_of_field(w),
                        {first.t, tally.error_over_difference * difference, range, size});

        if (!input.output.probes.empty())
          {
            const Array in_cells =
              ((has_jumping_data(*input.system) ? share_of_top_at_jumps : share_of_top_at_probe) *
               squares.sqrt())
                .max(peak_over_mean * beyond_at_worst.sqrt()) *
              (discretization.volume / discretization.cell_volumes()).sqrt();
            for (const Probes::Share &share : context.mesh.probes->shares)
              errors_at_probes[w][share.probe] += share.weight * in_cells[share.cell];
            ranks.sum(errors_at_probes[w].data(), errors_at_probes[w].size());
          }

        if (top > worst_before * tally.gaps.scale(name_of_field(w)))
          std::tie(tally.share_if_graded, tally.space_estimate) =
            std::pair(share_if_graded(squares, *discretization.space), space_estimate);
      }
  }

  double
  Check::size_behind(const Figure &figure, const State &second, const Json &measures) const
  {
    const Equations      &equations      = *companion->evolution->current.equations;
    const Discretization &discretization = equations.discretization;
    const auto            scale_of       = [&](const unsigned int w) {
      const Json  &own   = measures["fields"][input.model.fields[w].name];
      const double scale = tally.gaps.scale(name_of_field(w));
      return scale > 0 || !own["max"].is_number() || !own["min"].is_number() ?
                                scale :
                                own["max"].get<double>() - own["min"].get<double>();
    };
    const auto scales = [&] {
      std::vector<double> all(second.y.n_blocks());
      for (unsigned int w = 0; w < all.size(); ++w)
        all[w] = scale_of(w);
      return all;
    };
    double size = 0;
    switch (figure.kind)
      {
        case Figure::Kind::mass:
          return discretization.volume * scale_of(figure.index);
        case Figure::Kind::extreme:
          return allowance_of_extremes * scale_of(figure.index);
        case Figure::Kind::probe:
          return scale_of(figure.index);
        case Figure::Kind::energy:
          for (unsigned int w = 0; w < second.y.n_blocks(); ++w)
            {
              const System           &system = equations.system;
              const System::Equation &mu =
                system.equations[system.bending ? 0 : system.energy.derivatives[w]];
              const double length = discretization.width, order = mu.order;
              const Field &coefficient = system.bending ? *system.bending->rigidity : *mu.leading;
              const double least =
                is_constant(coefficient) ?
                  std::abs(coefficient.value()) :
                  std::max(enclose(coefficient, discretization.bounds()).lower, 0.);
              size +=
                least * std::pow(scale_of(w), 2) * discretization.volume / std::pow(length, order);
            }
          return size;
        case Figure::Kind::integral:
          return size_of_integral(
            *input.output.integrands[figure.index].function, equations, second, scales());
        case Figure::Kind::crossing:
          return discretization.width;
        case Figure::Kind::derived:
          return size_of_integral(
                   *input.output.derived[figure.index].function, equations, second, scales()) /
                 discretization.volume;
        case Figure::Kind::moment:
          for (const auto &[name, moment] : equations.moments(second))
            {
              const auto [least, greatest] = value_range(discretization, moment);
              size                         = std::max({size, greatest, -least});
            }
      }
    return size;
  }

  void
  Check::compare_figures(const State &second,
                         Json        &measures,
                         const Layer  layer,
                         const double allowed_delay)
  {
    const Json own = measures, other = measure(context_of_companion(), second);
    for (const Figure &figure : figures)
      {
        // A level set leaves its line at slightly different times in the two.
        if (own[figure.places[0]].is_null() || other[figure.places[0]].is_null())
          continue;
        const std::string &name  = figure.names[0];
        const double       value = own[figure.places[0]],
                     difference  = std::abs(value - other[figure.places[0]].get<double>());
        double error             = tally.error_over_difference * difference;
        if (figure.kind == Figure::Kind::probe)
          error = std::max({error,
                            share_of_difference_at_probe * difference,
                            errors_at_probes[figure.index][std::stoul(figure.places[0].back())]});
        if (withheld.count(name) > 0 || !std::isfinite(error))
          continue;

        // The size of the field is dear for some, and matters only for a figure that may be zero.
        const bool is_extreme = figure.kind == Figure::Kind::extreme,
                   is_dear    = figure.kind >= Figure::Kind::energy;
        const bool is_clear =
          is_dear &&
          error < input.accuracy.asked * std::max(std::abs(value), tally.gaps.scale(name));
        const double behind = is_clear ? 0 : size_behind(figure, second, own),
                     size   = is_extreme ? behind : std::abs(value);

        // A probe that is still near zero may never grow to the size of its field.
        const double scale_so_far =
          figure.kind == Figure::Kind::probe ?
            std::max(size, of_figures.share * behind) :
            std::max({size, tally.gaps.scale(name), size <= zero_share * behind ? behind : 0});
        for (const std::string &column : figure.names)
          tally.recent_errors[column] =
            std::max(error, fading_of_errors * tally.recent_errors[column]);

        bool is_delayed = false;
        if (is_extreme && error <= margin_if_lenient * input.accuracy.asked * scale_so_far)
          tally.accurate_times[name] = second.t;
        else if (const auto since = tally.accurate_times.find(name);
                 since != tally.accurate_times.end())
          is_delayed = second.t < since->second + allowed_delay;

        // Two wrong values cross now and then, so they must have agreed for a while, as must their fields.
        const bool needs_fields = is_extreme || figure.kind == Figure::Kind::energy;
        if (is_delayed ||
            (layer != Layer::none &&
             ((needs_fields && layer == Layer::unresolved) ||
              tally.recent_errors[name] >
                (layer == Layer::unresolved ? margin_if_unresolved : margin_if_lenient) *
                  input.accuracy.asked * scale_so_far)))
          {
            for (const Json::json_pointer &place : figure.places)
              measures[place] = nullptr;
            continue;
          }
        latest_values[name] = value;
        tally.gaps.note(name,
                        {second.t,
                         error,
                         size,
                         behind,
                         is_extreme                           ? Gaps::Cancellation() :
                         figure.kind >= Figure::Kind::derived ? of_moments :
                                                                of_figures});
      }
  }

  void
  Check::withhold(Json &measures) const
  {
    for (const Figure &figure : figures)
      for (const Json::json_pointer &place : figure.places)
        if (withheld.count(figure.names[0]) > 0)
          measures[place] = nullptr;
  }

  void
  Check::note_failure(const double time)
  {
    companion.reset();
    tally.has_failed = true;
    tally.gaps.note(name_of_field(0), {time, std::numeric_limits<double>::max(), 0, 0});
  }

  Findings
  Check::findings() const
  {
    Findings                            found;
    const std::map<std::string, double> errors = tally.gaps.errors();
    for (const auto &[name, error] : errors)
      if (error > found.error)
        std::tie(found.worst, found.error, found.time_of_worst) =
          std::tuple(name, error, tally.gaps.time_of_worst(name));
    for (unsigned int w = 0; w < input.model.fields.size(); ++w)
      if (const std::string name = name_of_field(w); errors.count(name) > 0)
        {
          found.field_error = std::max(found.field_error, errors.at(name));
          found.local_error =
            std::max(found.local_error,
                     tally.error_over_difference * tally.peaks[w].top /
                       std::max(tally.gaps.scale(name), std::numeric_limits<double>::min()));
        }
    for (const auto &[name, error] : errors)
      found.figures[name] = {
        latest_values.count(name) > 0 ? latest_values.at(name) : 0, tally.gaps.scale(name), error};
    for (const Figure &figure : figures)
      if (errors.count(figure.names[0]) > 0)
        found.figures[figure.names[0]].may_be_infinite = figure.kind == Figure::Kind::extreme ||
                                                         figure.kind == Figure::Kind::energy ||
                                                         figure.kind >= Figure::Kind::derived;

    found.until = tally.gaps.holds_until(input.accuracy.asked);
    for (const auto &[name, error] : tally.gaps.errors(found.until))
      found.error_until = std::max(found.error_until, error);
    found.local_error     = std::min(found.local_error, 1.);
    found.share_if_graded = tally.share_if_graded;
    found.decay           = decay();
    found.space_estimate  = std::isfinite(tally.space_estimate) ? tally.space_estimate : 0;
    found.has_failed      = tally.has_failed;
    return found;
  }
} // namespace lbrfd
