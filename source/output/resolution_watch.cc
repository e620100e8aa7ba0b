#include <lbrfd/output/resolution_watch.h>
#include <lbrfd/space/finding.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// With an error of this share of its height in a cell, an interface moves several percent too
    /// fast or too slowly.
    constexpr double unresolved_share = 0.01;

    /// Who sets a wide Space/Tolerance accepts this multiple of it.
    constexpr double limit_over_tolerance = 3;

    /// The advice aims so far below that, and presumes at most this order, as a
    /// coarse mesh shows no more.
    constexpr double margin_of_advice         = 3;
    constexpr double greatest_order_of_advice = 3;

    /// A range below this share of the values themselves is the solvers' error.
    constexpr double least_range = 1e-4;

    /// This share of a run is not judged. Any mesh misses the layer that forms at once where the initial
    /// value disagrees with the boundary.
    constexpr double share_of_layers = 1e-3;

    /// The largest of some values on the cells, and the centre of its cell.
    std::optional<Finding>
    worst_cell(const Array &values, const Discretization &discretization)
    {
      if (values.size() == 0)
        return {};
      Eigen::Index cell    = 0;
      const double largest = values.maxCoeff(&cell);
      const Batch  points(discretization, cell, 1, 0);
      Coordinates  centre{};
      for (unsigned int d = 0; d < discretization.space->dimension; ++d)
        centre[d] = points.cell_means(Eigen::Map<const Array>(
          points.arguments[component(Variable::x, d)].values, points.weights().size()))[0];
      return Finding{largest, describe_point(centre, discretization.space->dimension)};
    }

    /// Keeps in a record the largest error, and where and when it was.
    void
    keep_worst(Json                         &record,
               const double                  error,
               const std::optional<Finding> &worst,
               const double                  time,
               const Discretization         &discretization)
    {
      if (error > record["error"].get<double>())
        record.update({{"error", error},
                       {"time", time},
                       {"place", heaviest(worst, discretization.layout.ranks).value_or("")},
                       {"cells", discretization.layout.n_global_cells()}});
    }

    /**
     * A source that the quadrature misses gives a smooth but wrong solution, which no jump shows.
     * If the elements miss it by a share, the rule of the degree 2k + 5 misses its integral by
     * about that to the power (2k + 6)/(k + 1). A jump at a fixed place is either integrated
     * exactly, or has had a warning of its own.
     */
    void
    look_at_source(Json                 &record,
                   const Field          &source,
                   const Regions        &regions,
                   const double          time,
                   const Discretization &discretization)
    {
      const Vector projected = discretization.project(source, time);
      Array        sizes(discretization.layout.n_owned_cells()), errors = sizes;
      const double k = discretization.space->degree;
      discretization.for_each_batch(time, [&](const Batch &batch) {
        const Array values = batch.evaluate(source),
                    squares =
                      batch.cell_integrals(values.square()) + std::numeric_limits<double>::min();
        sizes.segment(batch.first_cell, batch.n_cells) = batch.cell_integrals(values.abs());
        errors.segment(batch.first_cell, batch.n_cells) =
          (batch.cell_integrals((values - batch.values(projected)).square()) / squares)
            .pow((k + 3) / (k + 1));
        if (regions.are_several())
          {
            const Eigen::ArrayXXd labels =
              regions(batch.arguments, values.size()).reshaped(Eigen::AutoSize, batch.n_cells);
            errors.segment(batch.first_cell, batch.n_cells) *=
              (labels.colwise().minCoeff() == labels.colwise().maxCoeff())
                .transpose()
                .cast<double>();
          }
      });
      errors *= sizes;
      const Ranks &ranks = discretization.layout.ranks;
      record["range"]    = std::max(record["range"].get<double>(), ranks.sum(sizes.sum()));
      keep_worst(
        record, ranks.sum(errors.sum()), worst_cell(errors, discretization), time, discretization);
    }

    double
    share_in(const Json &record)
    {
      const double range = record["range"];
      return range > 0 ? record["error"].get<double>() / range : 0;
    }

    std::string
    where_and_when(const Json &record, const RunContext &context)
    {
      return " near " + record["place"].get<std::string>() +
             (context.is_transient ?
                (boost::format(" at t = %.6g") % record["time"].get<double>()).str() :
                "");
    }

    /// "The cells should be ...".
    std::string
    advice_for(const Json &record, const FunctionSpace &space)
    {
      const double factor = std::pow(margin_of_advice * share_in(record) / unresolved_share,
                                     1 / std::min(space.degree + 1., greatest_order_of_advice));
      return (boost::format("The cells should be at least %.1f times smaller, which makes about "
                            "%.0f cells. Refine the mesh, or raise Space/Degree") %
              factor % std::ceil(record["cells"].get<double>() * std::pow(factor, space.dimension)))
        .str();
    }
  } // namespace

  ResolutionWatch::ResolutionWatch(const RunContext &context, const Json &saved)
    : context(context)
    , records(saved.contains("resolution") ?
                saved["resolution"] :
                Json(context.model.fields.size(), Json{{"range", 0.}, {"error", 0.}}))
  {
    for (const ModelField &field : context.model.fields)
      regions_of_sources.emplace_back(*field.source);
  }

  void
  ResolutionWatch::save(Json &saved) const
  {
    saved["resolution"] = records;
  }

  void
  ResolutionWatch::look(const unsigned int field,
                        const State       &state,
                        const Array       &squares,
                        const double       pollution,
                        const double       size)
  {
    const Discretization &discretization = context.equations().discretization;
    const Ranks          &ranks          = discretization.layout.ranks;
    Json                 &record         = records[field];
    const auto [least, greatest]         = value_range(discretization, state.y.block(field));
    record["range"]                      = std::max({record["range"].get<double>(),
                                                     greatest - least,
                                                     least_range * size / std::sqrt(discretization.volume)});

    // A source may be singular at t = 0, where no formula needs it. One with data has a finer rule.
    if (const Field &source = *context.model.fields[field].source;
        discretization.scrutiny.kinds == 0 && depends_on_space(source) &&
        !depends_on_solution(source) && data_in(source).empty() &&
        (state.t > 0 || !context.is_transient))
      look_at_source(record.emplace("source", Json{{"range", 0.}, {"error", 0.}}).first.value(),
                     source,
                     regions_of_sources[field],
                     state.t,
                     discretization);

    // Measured data are averaged on purpose. What counts is whether the mesh
    // holds what they become.
    const bool is_measured = !data_in(*context.model.fields[field].initial_value).empty();
    if (context.is_transient && (state.t > 0 || is_measured) &&
        state.t < share_of_layers * context.time.end)
      return;

    const std::optional<Finding> worst = worst_cell(
      (squares / discretization.cell_volumes() + pollution * pollution / discretization.volume)
        .sqrt(),
      discretization);
    keep_worst(record, ranks.max(worst ? worst->weight : 0), worst, state.t, discretization);
  }

  std::optional<std::string>
  ResolutionWatch::verdict(const double last_estimate) const
  {
    const FunctionSpace &space = *context.equations().discretization.space;
    const double limit = std::max(unresolved_share, limit_over_tolerance * context.space_tolerance);
    const auto   worst =
      std::max_element(records.begin(), records.end(), [](const Json &a, const Json &b) {
        return share_in(a) < share_in(b);
      });
    if (share_in(*worst) > limit)
      return (boost::format(
                "the mesh does not resolve %s%s. The error there is about %.0f%% of the field's "
                "range, and %sthe relative error in space is about %.1e. %s%s.") %
              context.model.fields[worst - records.begin()].name % where_and_when(*worst, context) %
              (100 * share_in(*worst)) % (context.is_transient ? "at the end " : "") %
              last_estimate % advice_for(*worst, space) %
              (space.simplex ? "" : ". A small Space/Tolerance refines only where that is needed"))
        .str();

    for (std::size_t field = 0; field < records.size(); ++field)
      if (const Json source = records[field].value("source", Json());
          !source.is_null() && share_in(source) > limit)
        return (boost::format(
                  "the mesh does not resolve the source of %s%s. Its integral may be off by %.0f%% "
                  "or more, which the estimate of the error does not include. %s.") %
                context.model.fields[field].name % where_and_when(source, context) %
                (100 * share_in(source)) % advice_for(source, space))
          .str();
    return {};
  }
} // namespace lbrfd
