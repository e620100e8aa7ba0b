#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/guardian.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/run.h>
#include <lbrfd/driver/signals.h>
#include <lbrfd/equations/statement.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/recorder.h>
#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/run_report.h>
#include <lbrfd/version.h>

namespace lbrfd
{

  namespace
  {
    constexpr unsigned int summary_format = 1;

    /// The most work, in seconds, that a crash can cost.
    constexpr double longest_checkpoint_interval = 180;

    /// A launcher may kill its ranks before they can answer a request to stop. So several ranks save
    /// as often as takes a fiftieth of their time, but at most once a second.
    constexpr double work_per_checkpoint_cost     = 50;
    constexpr double shortest_checkpoint_interval = 1;

    class Run
    {
    public:
      Run(const CheckedCase &checked, const RunOptions &options, const Stopwatch &clock)
        : checked(checked)
        , options(options)
        , clock(clock)
        , ranks(checked.space().layout.ranks)
        , directory(options.folder, options.reuse, ranks)
      {
      }

      Json
      operator()(const std::function<const Problem &()> &make_problem)
      {
        Json summary = {{"format", summary_format}, {"version", version}, {"status", "finished"}};
        open();
        try
          {
            start(make_problem());
            integrate();
            recorder->close();
            if (!integrator->finished())
              summary.update(
                {{"status", "interrupted"},
                 {"message",
                  "stopped on request at step " + std::to_string(integrator->step_number()) +
                    "; continue with --resume"}});
          }
        catch (const RunError &error)
          {
            summary.update({{"status", "failed"}, {"message", error.what()}});
          }

        unless_stopped(summary, [&] {
          if (step_has_failed)
            recorder->keep_last_state(*integrator);
        });
        unless_stopped(summary, [&] { conclude(summary); });
        return summary;
      }

    private:
      /// Passes on an error of `work` only if it is the first, which tells what has happened.
      static void
      unless_stopped(const Json &summary, const std::function<void()> &work)
      {
        try
          {
            work();
          }
        catch (const RunError &)
          {
            if (summary["status"] == "finished")
              throw;
          }
      }

      /// False if a request to stop has cut the step short, which leaves the state before it.
      bool
      advance()
      {
        try
          {
            timed(integrator->step_number() == 0 ? "startup" : "marching",
                  [&] { integrator->advance(); });
            return true;
          }
        catch (const Interrupted &)
          {
            return false;
          }
        catch (const RunError &)
          {
            step_has_failed = true;
            throw;
          }
      }

      void
      integrate()
      {
        for (bool stop = false; !integrator->finished() && !stop;)
          {
            if (advance())
              observe();
            log->progress(integrator->step_number(), integrator->time(), checked.input.time.end);

            stop = ranks.any(StopRequests::received());
            if (stop || checkpoint_is_due())
              write_checkpoint();
          }
      }

      bool
      checkpoint_is_due() const
      {
        const std::optional<unsigned long> every = checked.input.output.checkpoint_every;
        if (every)
          return *every > 0 && (integrator->finished() || integrator->step_number() % *every == 0);
        const double interval = ranks.size() == 1 ?
                                  longest_checkpoint_interval :
                                  std::clamp(work_per_checkpoint_cost * checkpoint_cost,
                                             shortest_checkpoint_interval,
                                             longest_checkpoint_interval);
        return integrator->finished() ||
               ranks.any(ranks.is_root() && since_checkpoint.seconds() > interval);
      }

      void
      write_checkpoint()
      {
        const Stopwatch stopwatch;
        timed("output",
              [&] { save_checkpoint(directory, checked, *integrator, recorder->save()); });
        checkpoint_cost  = stopwatch.seconds();
        since_checkpoint = {};
      }

      void
      observe()
      {
        try
          {
            timed("output", [&] { recorder->observe(*integrator); });
          }
        catch (const RunError &error)
          {
            throw RunError("step " + std::to_string(integrator->step_number()) + ": " +
                           error.what());
          }
        if (checked.input.hooks.observe)
          checked.input.hooks.observe(checked.space(), checked.input.model, *integrator);
      }

      /// Clears the folder of what this run will not go on from.
      void
      open()
      {
        if (options.reuse == Reuse::resume)
          checkpoint = find_checkpoint(directory.path, checked.input, ranks);
        if (checkpoint)
          {
            restored = restore_integrator(*checkpoint, checked);
            directory.remove([&](const std::string &name) {
              return name == "summary.json" ||
                     (name == checkpoint_name && checkpoint->newest_is_damaged);
            });
          }
        else
          directory.remove();

        log.emplace(directory, options.quiet);
        log->print(std::string("lbrfd ") + version + ": " + options.title + '\n' +
                   checked.describe());
        for (const std::string &warning : checked.warnings)
          log->warn(warning);
        if (checkpoint && checkpoint->newest_is_damaged)
          log->warn("the newest checkpoint is damaged, so the run goes back to the previous one.");
        if (options.reuse == Reuse::resume)
          log->print(checkpoint ?
                       "Resuming after step " + std::to_string(restored.step_number) + ".\n" :
                       "There is no checkpoint, so the run starts at t = 0.\n");
        directory.write("parameters.prm", checked.input.parameters.print(false));
      }

      void
      start(const Problem &problem)
      {
        const Case &input = checked.input;
        counts            = &problem.solver.counts;
        recorder.emplace(
          RunContext{problem.equations, checked.probes, input.time, input.output, directory, *log},
          checkpoint ? checkpoint->header.at("recorder") : Json());
        const auto guardian = std::make_shared<Guardian>(problem, input.time, recorder->warn);
        recorder->add(guardian);
        integrator.emplace(problem.ode_system(),
                           input.time,
                           checkpoint ? std::move(restored) :
                                        IntegratorState::at_start(problem.initial_value),
                           guardian->safeguards(),
                           problem.field_structure());
        seconds["setup"] = clock.seconds();
        if (!checkpoint)
          observe();
      }

      void
      conclude(Json &summary)
      {
        summary["unknowns"]   = std::size_t(checked.n_unknowns());
        summary["cells"]      = checked.space().layout.n_global_cells();
        summary["solver"]     = checked.plan.iterative ? "iterative" : "direct";
        summary["transforms"] = checked.plan.transforms;
        summary["ranks"]      = ranks.size();
        RunRecord record{options.title,
                         checked.input.parameters.entries(),
                         {},
                         {},
                         {},
                         checked.warnings,
                         state_equations(*checked.setting)};
        if (integrator)
          {
            const IntegratorState &state = integrator->state();

            summary["steps"] = integrator->step_number();
            summary["time"]  = integrator->time();
            unless_stopped(summary, [&] { recorder->conclude(*integrator, summary, record); });
            summary["work"] = {{"factorizations", counts->n_factorizations},
                               {"solves", counts->n_solves},
                               {"iterations", counts->n_iterations},
                               {"rejected_steps", state.n_rejected_steps}};
            if (state.n_subdivided_steps > 0)
              recorder->warn("subdivision",
                             std::to_string(state.n_subdivided_steps) +
                               " steps were too long for the nonlinear solver, "
                               "and were taken in shorter Radau steps.");

            record.warnings.insert(
              record.warnings.end(), recorder->warnings.begin(), recorder->warnings.end());
          }
        summary["warnings"]         = record.warnings;
        summary["seconds"]          = seconds;
        summary["seconds"]["total"] = clock.seconds();

        Files report;
        ranks.on_root([&] {
          record.summary     = summary;
          record.history_csv = read_file(directory.path / "history.csv");
          report             = run_report(record);
        });
        directory.write(report);
        if (summary.contains("message"))
          log->record("Error: " + summary["message"].get<std::string>() + '\n');
        log->print('\n' + closing_table(summary) + "\nResults: " + directory.path.string() + '\n');
        unless_stopped(summary, [&] { log->close(ranks); });
        directory.write("summary.json", dump_json(summary));
      }

      void
      timed(const char *name, const std::function<void()> &work)
      {
        const Stopwatch stopwatch;
        work();
        seconds[name] = seconds[name].get<double>() + stopwatch.seconds();
      }

      const CheckedCase        &checked;
      const RunOptions         &options;
      const Stopwatch          &clock;
      const Ranks              &ranks;
      OutputDirectory           directory;
      Stopwatch                 since_checkpoint;
      double                    checkpoint_cost = 0;
      bool                      step_has_failed = false;
      std::optional<Checkpoint> checkpoint;
      IntegratorState           restored;
      std::optional<Log>        log;
      std::optional<Recorder>   recorder;
      const SolverCounts       *counts = nullptr;
      std::optional<Integrator> integrator;
      Json seconds = {{"setup", 0.}, {"startup", 0.}, {"marching", 0.}, {"output", 0.}};
    };
  } // namespace

  Json
  run(const CheckedCase                      &checked,
      const std::function<const Problem &()> &make_problem,
      const RunOptions                       &options,
      const Stopwatch                        &clock)
  {
    Json summary;
    checked.space().layout.ranks.abort_if_parted(
      [&] { summary = Run(checked, options, clock)(make_problem); });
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
