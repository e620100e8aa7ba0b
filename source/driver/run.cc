#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/run_files.h>
#include <lbrfd/driver/trajectory.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{

  namespace
  {

    /// The most work, in seconds, that a crash can cost.
    constexpr double longest_checkpoint_interval = 180;

    /// A launcher may kill its ranks before they can answer a request to stop. So several ranks
    /// save as often as takes a fiftieth of their time, but at most once a second.
    constexpr double work_per_checkpoint_cost     = 50;
    constexpr double shortest_checkpoint_interval = 1;

    /// The report of a run under way takes at most this share of its time, and waits at
    /// least so many seconds.
    constexpr double work_per_preview_cost     = 50;
    constexpr double shortest_preview_interval = 1;

    class Run : Trajectory
    {
    public:
      Run(std::shared_ptr<const FirstSetup> first,
          const RunOptions                 &options,
          const Stopwatch                  &clock)
        : Trajectory(first->input, options.search)
        , checked(std::move(first))
        , on_mesh(checked)

        , options(options)
        , clock(clock)
        , ranks(checked->space().layout.ranks)
        , files(*checked, options, clock)
      {
      }

      Json
      operator()(const MakeStart &make_start)
      {
        open();
        try
          {
            begin(make_start());
            if (!integrate())
              return nullptr;
            recorder->close();
            if (!integrator().finished())
              files.fail("interrupted",
                         "stopped on request at step " +
                           std::to_string(integrator().step_number()) + "; continue with --resume");
          }
        catch (const RunError &error)
          {
            if (const std::optional<Findings> findings = findings_of_failure();
                findings && files.gives_up(*findings, *evolution->on_mesh))
              return nullptr;
            files.fail("failed", error.what());
          }

        files.unless_stopped([&] {
          if (step_has_failed)
            recorder->keep_last_state(integrator());
        });
        files.unless_stopped([&] { finish(); });
        return files.summary;
      }

    private:
      /// False if a request to stop has cut the step short, which leaves the state before it.
      bool
      try_step()
      {
        try
          {
            files.timed(integrator().step_number() == 0 ? "startup" : "marching",
                        [&] { advance(); });
            return true;
          }
        catch (const Interrupted &)
          {
            return false;
          }
      }

      /// Whether the search wants another attempt in the place of this one.
      bool
      is_given_up()
      {
        if (!check)
          return false;
        const bool is_lost = is_hopeless();
        if ((integrator().finished() || is_lost ||
             (integrator().step_number() == 0 &&
              options.search->is_wasteful(check->findings(), *evolution->on_mesh))) &&
            files.gives_up(check->findings(), *evolution->on_mesh))
          return true;
        if (is_lost && integrator().step_number() > 0)
          check->drop_companion();
        return false;
      }

      /// False if the attempt is given up.
      bool
      integrate()
      {
        for (bool stop = false; !stop;)
          {
            if (is_given_up())
              return false;
            if (integrator().finished())
              break;
            if (files.directory && ranks.any(ranks.is_root() && clock.seconds() > next_preview))
              write_preview();
            if (try_step())
              show();
            files.log->progress(
              integrator().step_number(), integrator().time(), input.time.end, describe_check());

            stop = ranks.any(stop_is_requested());
            if (files.directory && (stop || checkpoint_is_due()))
              write_checkpoint();
            stop &= !integrator().finished();
          }
        return true;
      }

      void
      write_preview()
      {
        const Stopwatch stopwatch;
        files.timed("output", [&] {
          files.preview([&](RunRecord &record) {
            record.summary.update(
              {{"steps", integrator().step_number()}, {"time", integrator().time()}});
            recorder->preview(integrator(), record);
          });
        });
        next_preview = clock.seconds() + std::max(shortest_preview_interval,
                                                  work_per_preview_cost * stopwatch.seconds());
      }

      bool
      checkpoint_is_due()
      {
        const std::optional<unsigned long> every = input.output.checkpoint_every;
        if (every)
          return *every > 0 &&
                 (integrator().finished() || integrator().step_number() % *every == 0);
        const double interval = ranks.size() == 1 ?
                                  longest_checkpoint_interval :
                                  std::clamp(work_per_checkpoint_cost * checkpoint_cost,
                                             shortest_checkpoint_interval,
                                             longest_checkpoint_interval);
        return integrator().finished() ||
               ranks.any(ranks.is_root() && since_checkpoint.seconds() > interval);
      }

      void
      write_checkpoint()
      {
        const Stopwatch stopwatch;
        Json parts = {{"adaptation", {}}, {"search", check ? options.search->save() : Json()}};
        adaptation->save(parts["adaptation"]);
        if (n_seeds_sown > 0)
          parts["seeds"] = n_seeds_sown;
        files.timed("output", [&] {
          parts["recorder"] = recorder->save();
          save_checkpoint(*files.directory,
                          *evolution->on_mesh,
                          integrator(),
                          parts,
                          check ? check->store() : Stored());
        });
        checkpoint_cost  = stopwatch.seconds();
        since_checkpoint = {};
      }

      void
      show()
      {
        files.timed("output", [&] { observe(); });
        if (input.hooks.observe && files.is_observed())
          input.hooks.observe(evolution->on_mesh->space(),
                              input.model,
                              integrator().step_number(),
                              {integrator().time(), integrator().solution()});
      }

      /// Clears the folder of what this run will not go on from.
      void
      open()
      {
        if (options.reuse == Reuse::resume)
          checkpoint = find_checkpoint(files.directory->path, input, ranks);
        if (checkpoint)
          {
            on_mesh                = restore_mesh(*checkpoint, checked);
            auto [state, of_check] = restore_integrator(*checkpoint, *on_mesh);
            resumption = {on_mesh, std::move(state), checkpoint->header, std::move(of_check)};
            files.directory->remove([&](const std::string &name) {
              return name == "summary.json" ||
                     (name == checkpoint_name && checkpoint->newest_is_damaged);
            });
          }
        else
          files.clear();

        files.begin(*checked);
        if (checkpoint && checkpoint->newest_is_damaged)
          files.log->warn(
            "the newest checkpoint is damaged, so the run goes back to the previous one.");
        if (options.reuse == Reuse::resume)
          files.log->print(checkpoint ? "Resuming after step " +
                                          std::to_string(resumption->state.step_number) + ".\n" :
                                        "There is no checkpoint, so the run starts at t = 0.\n");
      }

      void
      begin(std::shared_ptr<const InitialState> problem)
      {
        on_mesh.reset();
        start(std::move(checked),
              std::move(problem),
              std::exchange(resumption, {}),
              {files.directory.get(), &*files.log, options.kept});
        files.seconds["setup"] = clock.seconds();
        if (checkpoint)
          recorder->resume(integrator());
        else
          show();
      }

      void
      finish()
      {
        files.describe(evolution ? *evolution->on_mesh : *on_mesh);
        if (adaptation && evolution->integrator)
          {
            const IntegratorState &state = integrator().state();

            files.unless_stopped([&] { conclude(files.summary, files.record); });
            files.add_work(evolution->counts(), state.n_rejected_steps);
            adaptation->conclude(files.summary);
            files.seconds["estimate"] = recorder->space_error->seconds;
            if (state.n_subdivided_steps > 0)
              recorder->warn("subdivision",
                             std::to_string(state.n_subdivided_steps) +
                               " steps were too long for the nonlinear solver, "
                               "and were taken in shorter Radau steps.");

            std::vector<std::string> &warnings = files.record.warnings;
            warnings.insert(warnings.end(), recorder->warnings.begin(), recorder->warnings.end());
            if (check)
              {
                files.seconds["check"]  = check->seconds;
                files.seconds["output"] = files.seconds["output"].get<double>() - check->seconds;
                files.add_accuracy(check->findings(), *evolution->on_mesh);
              }
          }
        files.finish();
      }

      /// Until begin(): the case on its first mesh, and on the mesh from which the run goes on.
      std::shared_ptr<const FirstSetup> checked;
      std::shared_ptr<const Setup>      on_mesh;

      const RunOptions &options;
      const Stopwatch  &clock;
      const Ranks       ranks;
      RunFiles          files;
      Stopwatch         since_checkpoint;
      double            checkpoint_cost = 0;
      double            next_preview    = shortest_preview_interval;

      std::optional<Checkpoint> checkpoint;
      std::optional<Resumption> resumption;
    };
  } // namespace

  Json
  run(std::shared_ptr<const FirstSetup> checked,
      const MakeStart                  &make_start,
      const RunOptions                 &options,
      const Stopwatch                  &clock)
  {
    Json        summary;
    const Ranks ranks = checked->space().layout.ranks;
    ranks.abort_if_parted([&] { summary = Run(std::move(checked), options, clock)(make_start); });
    return summary;
  }

  std::string
  describe_current_exception()
  {
    const char *const out_of_memory =
      "out of memory; use fewer cells, a lower degree, or Solver/Type = iterative";
    try
      {
        throw;
      }
    catch (const std::bad_alloc &)
      {
        return out_of_memory;
      }
    catch (const dealii::StandardExceptions::ExcOutOfMemory &)
      {
        return out_of_memory;
      }
    catch (const std::exception &error)
      {
        return error.what();
      }
  }
} // namespace lbrfd
