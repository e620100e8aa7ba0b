#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/accuracy/transient_check.h>
#include <lbrfd/driver/adaptation.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/run_files.h>
#include <lbrfd/driver/signals.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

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

    class Run
    {
    public:
      Run(std::shared_ptr<const CheckedCase> first,
          const RunOptions                  &options,
          const Stopwatch                   &clock)
        : checked(std::move(first))
        , on_mesh(checked)
        , input(checked->input)

        , options(options)
        , clock(clock)
        , ranks(checked->space().layout.ranks)
        , files(*checked, options, clock)
      {
      }

      Json
      operator()(const MakeProblem &make_problem)
      {
        open();
        try
          {
            start(make_problem());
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
            // Numerics that are too coarse may be the cause.
            if (step_has_failed && check)
              {
                Findings findings                             = check->findings();
                std::tie(findings.has_failed, findings.worst) = std::pair(true, "");
                if (files.gives_up(findings, *evolution->on_mesh))
                  return nullptr;
              }
            files.fail("failed", error.what());
          }

        files.unless_stopped([&] {
          if (step_has_failed)
            recorder->keep_last_state(integrator());
        });
        files.unless_stopped([&] { conclude(); });
        return files.summary;
      }

    private:
      /// False if a request to stop has cut the step short, which leaves the state before it.
      bool
      advance()
      {
        try
          {
            files.timed(integrator().step_number() == 0 ? "startup" : "marching",
                        [&] { adaptation->advance(); });
            return true;
          }
        catch (const Interrupted &)
          {
            return false;
          }
        catch (const RunError &)
          {
            step_has_failed = evolution->integrator.has_value();
            throw;
          }
      }

      /// Whether the search wants another attempt in the place of this one.
      bool
      is_given_up()
      {
        if (!check)
          return false;
        const bool is_finished = integrator().finished(),
                   is_hopeless = !is_finished && check->is_hopeless();
        if ((is_finished || is_hopeless ||
             (integrator().step_number() == 0 &&
              options.search->is_wasteful(check->findings(), *evolution->on_mesh))) &&
            files.gives_up(check->findings(), *evolution->on_mesh))
          return true;
        if (is_hopeless && integrator().step_number() > 0)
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
            if (ranks.any(ranks.is_root() && clock.seconds() > next_preview))
              write_preview();
            if (advance())
              observe();
            files.log->progress(integrator().step_number(),
                                integrator().time(),
                                input.time.end,
                                check ? (boost::format("  attempt %d, error %.0e") %
                                         options.search->attempt() % check->findings().error)
                                          .str() :
                                        "");

            stop = ranks.any(StopRequests::received());
            if (stop || checkpoint_is_due())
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
        files.timed("output", [&] {
          parts["recorder"] = recorder->save();
          save_checkpoint(files.directory,
                          *evolution->on_mesh,
                          integrator(),
                          parts,
                          check ? check->store() : Stored());
        });
        checkpoint_cost  = stopwatch.seconds();
        since_checkpoint = {};
      }

      void
      observe()
      {
        try
          {
            files.timed("output", [&] {
              recorder->observe(integrator());
              step_has_failed = true;
              evolution->guardian->observe({integrator().time(), integrator().solution()});
              step_has_failed = false;
            });
          }
        catch (const RunError &error)
          {
            throw RunError("step " + std::to_string(integrator().step_number()) + ": " +
                           error.what());
          }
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
          checkpoint = find_checkpoint(files.directory.path, input, ranks);
        if (checkpoint)
          {
            on_mesh                            = restore_mesh(*checkpoint, checked);
            std::tie(restored, restored_check) = restore_integrator(*checkpoint, *on_mesh);
            files.directory.remove([&](const std::string &name) {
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
          files.log->print(checkpoint ?
                             "Resuming after step " + std::to_string(restored.step_number) + ".\n" :
                             "There is no checkpoint, so the run starts at t = 0.\n");
      }

      void
      start(std::shared_ptr<const Problem> problem)
      {
        evolution.emplace(checked, *problem);
        IntegratorState state =
          checkpoint ? std::move(restored) : IntegratorState::at_start(problem->initial_value);
        problem.reset();
        checked.reset();
        if (on_mesh != evolution->on_mesh)
          evolution->move_to(on_mesh);
        on_mesh.reset();

        const auto saved = [&](const char *part) {
          return checkpoint ? checkpoint->header.value(part, Json()) : Json();
        };
        RunContext context{evolution->current,
                           input.model,
                           true,
                           input.adaptation.tolerance,
                           input.time,
                           input.output,
                           files.directory,
                           *files.log};
        if (options.search != nullptr)
          context.referee = &check.emplace(context,
                                           input,
                                           options.search->withheld(),
                                           *evolution,
                                           std::exchange(restored_check, {}));
        recorder.emplace(context, saved("recorder"));
        evolution->start(std::move(state), recorder->warn);
        adaptation.emplace(input, *evolution, *recorder, saved("adaptation"));
        if (!checkpoint)
          adaptation->settle_start();
        files.seconds["setup"] = clock.seconds();
        if (checkpoint)
          recorder->resume(integrator());
        else
          observe();
      }

      void
      conclude()
      {
        files.describe(evolution ? *evolution->on_mesh : *on_mesh);
        if (adaptation && evolution->integrator)
          {
            const IntegratorState &state = integrator().state();

            files.summary["steps"] = integrator().step_number();
            files.summary["time"]  = integrator().time();
            files.unless_stopped(
              [&] { recorder->conclude(integrator(), files.summary, files.record); });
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

      Integrator &
      integrator()
      {
        return evolution.value().integrator.value();
      }

      /// Until start(): the case on its first mesh, and on the mesh from which the run goes on.
      std::shared_ptr<const CheckedCase> checked;
      std::shared_ptr<const CaseOnMesh>  on_mesh;

      const Case input;

      const RunOptions         &options;
      const Stopwatch          &clock;
      const Ranks               ranks;
      RunFiles                  files;
      Stopwatch                 since_checkpoint;
      double                    checkpoint_cost = 0;
      double                    next_preview    = shortest_preview_interval;
      bool                      step_has_failed = false;
      std::optional<Checkpoint> checkpoint;
      IntegratorState           restored;
      Stored                    restored_check;

      std::optional<Evolution>      evolution;
      std::optional<TransientCheck> check;
      std::optional<Recorder>       recorder;
      std::optional<Adaptation>     adaptation;
    };
  } // namespace

  Json
  run(std::shared_ptr<const CheckedCase> checked,
      const MakeProblem                 &make_problem,
      const RunOptions                  &options,
      const Stopwatch                   &clock)
  {
    Json        summary;
    const Ranks ranks = checked->space().layout.ranks;
    ranks.abort_if_parted([&] { summary = Run(std::move(checked), options, clock)(make_problem); });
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
