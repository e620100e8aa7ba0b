#include <lbrfd/output/derived.h>
#include <lbrfd/output/error_record.h>
#include <lbrfd/output/kept_results.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/raster.h>
#include <lbrfd/output/snapshots.h>
#include <lbrfd/output/space_error.h>
#include <lbrfd/output/stationary_record.h>

namespace lbrfd
{
  namespace
  {
    /// A field below this share of the largest, or of its initial value, is the solvers' error.
    constexpr double negligible_field = 1e-8;

    /// The report draws so many modes, which keeps it within a few megabytes.
    constexpr std::size_t most_drawn = 60;
  } // namespace

  StationaryRecord::StationaryRecord(const RunContext       &context,
                                     std::vector<Stationary> given_results)
    : context(context)
    , results(std::move(given_results))
    , resolution(context, Json())
  {
    const Discretization &discretization = context.equations().discretization;
    const Ranks          &ranks          = discretization.layout.ranks;
    const ErrorEstimator  estimator(context.equations(), false);
    squares = Array::Zero(discretization.layout.n_owned_cells());
    for (const Stationary &result : results)
      {
        double largest = 0;
        for (unsigned int field = 0; field < result.y.n_blocks(); ++field)
          largest = std::max(
            {largest, discretization.mass->norm(result.y.block(field)), result.size_at_start});
        for (unsigned int field = 0; field < result.y.n_blocks(); ++field)
          if (const double size = discretization.mass->norm(result.y.block(field));
              size > negligible_field * largest)
            {
              const FieldError found = estimator(field, {0, result.y});
              const double     share = ranks.sum(found.shares.sum()),
                           pollution = found.amplitude * std::min(share, 1.);
              const Array own =
                (found.squares + found.shares * (share > 0 ? pollution * pollution / share : 0)) /
                size / size;
              error   = std::max(error, std::sqrt(ranks.sum(own.sum())));
              squares = squares.max(own);
              resolution.look(field, {0, result.y}, found.squares, pollution, size);
            }
      }
    if (const double sum = ranks.sum(squares.sum()); sum > 0)
      squares *= error * error / sum;
  }

  void
  StationaryRecord::measure(Json &summary) const
  {
    const State state{0, results.at(0).y};
    summary["final"] = final_measures(context, state);

    // The state comes after any startup.
    ErrorRecord errors(context, Json());
    for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
      errors.measure(field, state, std::numeric_limits<unsigned long>::max());
    if (const Json found = errors.conclude(state); !found.is_null())
      summary["errors"] = found;
  }

  void
  StationaryRecord::conclude(Json &summary, RunRecord &record, const Warn &warn) const
  {
    summary["estimates"] = {{"space", error}};
    if (const std::optional<std::string> verdict = resolution.verdict(error))
      warn("resolution", *verdict);

    const bool are_modes = summary.contains("eigenvalues");
    if (context.kept != nullptr)
      {
        KeptSnapshots kept(context);
        for (const Stationary &result : results)
          kept.keep({0, result.y}, result.label, are_modes);
      }
    if (context.directory == nullptr)
      return;

    Snapshots snapshots(context, Json());
    for (const Stationary &result : results)
      if (!context.output.snapshot_times.empty())
        snapshots.write({0, result.y}, result.label, are_modes);
    snapshots.close();

    const Equations &equations = context.equations();
    const Raster     raster(*equations.discretization.space);
    for (std::size_t i = 0; i < std::min(results.size(), most_drawn); ++i)
      for (const auto &[name, function] : pictured_functions(context, {0, results[i].y}))
        for (FieldImage &picture : raster.all_cuts(function, name, results[i].caption))
          {
            // Modes stand side by side, and a profile is shown as a still anyway.
            picture.is_frame = !are_modes && picture.ny > 1;
            if (picture.is_still || picture.is_frame)
              record.fields.push_back(std::move(picture));
          }
    for (const auto &[name, moment] : equations.moments({0, results[0].y}))
      record.moments.push_back(raster(moment, name, results[0].caption));
    record.error = raster(distribution_of(squares, equations.discretization),
                          "relative error",
                          results.size() == 1 ? results[0].caption : "the worst mode");
  }
} // namespace lbrfd
