#include <lbrfd/output/derived.h>
#include <lbrfd/output/picture_store.h>
#include <lbrfd/output/pictures.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// The stills are the initial value and so many more.
    constexpr unsigned int n_intervals = 5;

    /// A movie has at most so many steps, and fewer if they would exceed so many pictures.
    constexpr std::size_t most_steps_in_movie = 100, most_pictures_in_movie = 300;

    /// Those of the snapshots, thinned evenly, and the end. Without snapshots they are
    /// those of the stills.
    std::vector<double>
    times_of_frames(const RunContext &context)
    {
      const std::vector<double> &all = context.output.snapshot_times;
      if (all.empty())
        return evenly_spaced(context.time.end, n_intervals);
      const std::size_t per_frame =
        (context.model.fields.size() + context.output.derived.size()) *
        (context.equations().discretization.space->dimension == 3 ? 3 : 1);
      const std::size_t n_steps =
        std::min(all.size() - 1,
                 std::clamp<std::size_t>(
                   most_pictures_in_movie / per_frame, n_intervals, most_steps_in_movie));
      std::vector<double> times;
      for (std::size_t i = 0; i <= n_steps; ++i)
        times.push_back(all[i * (all.size() - 1) / std::max<std::size_t>(n_steps, 1)]);
      if (times.back() < context.time.end)
        times.push_back(context.time.end);
      return times;
    }

    std::string
    caption_at(const double time)
    {
      return (boost::format("t = %.6g") % time).str();
    }
  } // namespace

  Pictures::Pictures(const RunContext &context, const Json &saved, const SpaceError &space_error)
    : context(context)
    , space_error(space_error)
    , still_times(evenly_spaced(context.time.end, n_intervals))
    , frame_times(times_of_frames(context))
  {
    // A checkpoint of format 1 holds the pictures itself.
    if (saved.contains("pictures"))
      pictures = unpack_pictures(saved["pictures"]);
    else if (!saved.is_null() && context.directory->ranks.is_root())
      {
        const std::size_t n_wanted = saved.at("n_pictures");
        pictures                   = read_pictures(context.directory->path);
        if (pictures.size() < n_wanted)
          context.log->warn(pictures_name +
                            " is lost or damaged, so the report lacks the earlier pictures.");
        pictures.resize(std::min(pictures.size(), n_wanted));
      }
  }

  const Raster &
  Pictures::present_raster()
  {
    if (!raster)
      raster.emplace(*context.equations().discretization.space,
                     frame_times.size() *
                       (context.model.fields.size() + context.output.derived.size()));
    return *raster;
  }

  void
  Pictures::take(std::vector<FieldImage> &album,
                 const State             &state,
                 const bool               is_still,
                 const bool               is_frame)
  {
    for (const auto &[name, function] : pictured_functions(context, state))
      for (FieldImage &picture : present_raster().all_cuts(function, name, caption_at(state.t)))
        {
          picture.is_still &= is_still;
          picture.is_frame = is_frame;
          if ((picture.is_still || is_frame) && context.directory->ranks.is_root())
            album.push_back(std::move(picture));
        }
  }

  void
  Pictures::observe(const Progress &progress)
  {
    const std::vector<double> stills = progress.due(still_times),
                              frames = progress.due(frame_times);
    std::vector<double> times;
    std::set_union(
      stills.begin(), stills.end(), frames.begin(), frames.end(), std::back_inserter(times));
    for (const double time : times)
      take(pictures,
           {last_time = time, progress.solution_at(time)},
           std::count(stills.begin(), stills.end(), time) > 0,
           std::count(frames.begin(), frames.end(), time) > 0);
  }

  void
  Pictures::keep_last_state(const Progress &progress)
  {
    if (const Integrator &integrator = progress.integrator;
        integrator.finished() && !progress.is_now(last_time))
      take(pictures, {integrator.time(), integrator.solution()}, true, true);
  }

  void
  Pictures::preview(const Integrator &integrator, RunRecord &record)
  {
    record.fields = pictures;
    if (integrator.time() != last_time)
      take(record.fields, {integrator.time(), integrator.solution()}, false, true);
  }

  void
  Pictures::save(Json &saved)
  {
    if (const Ranks &ranks = context.directory->ranks;
        ranks.any(ranks.is_root() && pictures.size() != n_stored))
      write_pictures(*context.directory, pictures);
    saved["n_pictures"] = n_stored = pictures.size();
  }

  void
  Pictures::conclude(const Integrator &integrator, Json &, RunRecord &record)
  {
    if (!integrator.finished() && integrator.step_number() > 0)
      take(pictures, {integrator.time(), integrator.solution()}, true, true);
    record.fields = std::move(pictures);
    for (const auto &[name, moment] :
         context.equations().moments({integrator.time(), integrator.solution()}))
      record.moments.push_back(present_raster()(moment, name, caption_at(integrator.time())));
    record.error =
      present_raster()(space_error.distribution(), "relative error", caption_at(integrator.time()));
  }
} // namespace lbrfd
