#include <lbrfd/output/picture_store.h>
#include <lbrfd/output/pictures.h>

namespace lbrfd
{
  namespace
  {
    /// With the initial value they fill two rows of the report.
    constexpr unsigned int n_intervals = 5;
  } // namespace

  Pictures::Pictures(const RunContext &context, const Json &saved)
    : context(context)
    , raster(*context.equations.discretization.space)
  {
    // A checkpoint of format 1 holds the pictures itself.
    if (saved.contains("pictures"))
      pictures = unpack_pictures(saved["pictures"]);
    else if (!saved.is_null() && context.directory.ranks.is_root())
      {
        const std::size_t n_wanted = saved.at("n_pictures");
        pictures                   = read_pictures(context.directory.path);
        if (pictures.size() < n_wanted)
          context.log.warn(pictures_name +
                           " is lost or damaged, so the report lacks the earlier pictures.");
        pictures.resize(std::min(pictures.size(), n_wanted));
      }
  }

  void
  Pictures::take(const State &state)
  {
    for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
      pictures.emplace_back(raster(state.t, state.y.block(field))).field =
        context.equations.model.fields[field].name;
  }

  void
  Pictures::observe(const Progress &progress)
  {
    for (const double time : progress.due(evenly_spaced(context.time.end, n_intervals)))
      take({time, progress.solution_at(time)});
  }

  void
  Pictures::save(Json &saved)
  {
    if (const Ranks &ranks = context.directory.ranks;
        ranks.any(ranks.is_root() && pictures.size() != n_stored))
      write_pictures(context.directory, pictures);
    saved["n_pictures"] = n_stored = pictures.size();
  }

  void
  Pictures::conclude(const Integrator &integrator, Json &, RunRecord &record)
  {
    if (!integrator.finished() && integrator.step_number() > 0)
      take({integrator.time(), integrator.solution()});
    record.fields = std::move(pictures);
  }
} // namespace lbrfd
