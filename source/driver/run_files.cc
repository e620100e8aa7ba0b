#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/reading/statement.h>
#include <lbrfd/driver/run_files.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/file.h>
#include <lbrfd/output/kept_results.h>
#include <lbrfd/output/report/escape.h>
#include <lbrfd/version.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    constexpr unsigned int summary_format = 1;
  } // namespace

  void
  write_parameters(OutputDirectory &directory, const ParameterFile &parameters)
  {
    for (const auto &[key, text] : parameters.entries())
      if (parameters.declaration(key).is_path)
        if (const Entry entry = parameters.get(key); entry.array)
          directory.write(text, *entry.array);
    directory.write("parameters.prm", parameters.print(false));
  }

  RunFiles::RunFiles(const FirstSetup &checked, const RunOptions &options, const Stopwatch &clock)
    : ranks(checked.space().layout.ranks)
    , directory(options.folder.empty() ?
                  nullptr :
                  std::make_unique<OutputDirectory>(options.folder, options.reuse, ranks))
    , summary({{"format", summary_format}, {"version", version}, {"status", "finished"}})
    , record{options.title, checked.input.parameters.entries(), {}, {}, {}, checked.warnings}
    , options(options)
    , clock(clock)
  {
    if (options.kept != nullptr)
      *options.kept = {};
  }

  void
  RunFiles::begin(const FirstSetup &checked)
  {
    log.emplace(directory.get(), ranks, options.quiet, options.listener);
    const std::string description = checked.describe();
    if (options.seconds_of_search == 0)
      log->print(std::string("lbrfd ") + version + ": " + options.title + '\n' + description);
    else
      log->print(description.substr(description.rfind("Space:  ")));
    if (options.search != nullptr)
      {
        log->print(
          (boost::format("Check:  attempt %d at the accuracy %.2g, beside a second solution\n") %
           options.search->attempt() % checked.input.accuracy.asked)
            .str());
        log->hold_warnings();
      }
    for (const std::string &warning : checked.warnings)
      log->warn(warning);
    if (!directory)
      return;
    record.equations = state_equations(*checked.setting);
    write_parameters(*directory, checked.input.parameters);
  }

  void
  RunFiles::clear()
  {
    if (!directory)
      return;
    if (options.seconds_of_search == 0)
      directory->remove();
    else
      directory->remove([](const std::string &name) { return name != "log.txt"; });
  }

  bool
  RunFiles::gives_up(const Findings &findings, const Setup &on_mesh)
  {
    const std::optional<std::string> reason = options.search->reason_to_repeat(findings, on_mesh);
    if (reason)
      log.value().print(*reason + "\n\n");
    return reason.has_value();
  }

  void
  RunFiles::add_accuracy(const Findings &findings, const Setup &on_mesh)
  {
    const auto warn = [&](const std::string &, const std::string &message) {
      log.value().warn(record.warnings.emplace_back(message));
    };
    const std::optional<std::string> miss =
      options.search->conclude(findings, on_mesh, summary, warn);
    if (!miss || summary["status"] != "finished")
      return;
    fail("failed", *miss);

    // The run is over, and a checkpoint would mark it as one to go on with.
    if (directory)
      directory->remove([](const std::string &name) {
        return name == checkpoint_name || name == previous_checkpoint_name;
      });
  }

  bool
  RunFiles::is_observed() const
  {
    return options.search == nullptr || options.search->is_last();
  }

  void
  RunFiles::timed(const char *phase, const std::function<void()> &work)
  {
    const Stopwatch stopwatch;
    work();
    seconds[phase] = seconds.value(phase, 0.) + stopwatch.seconds();
  }

  void
  RunFiles::fail(const std::string &status, const std::string &message)
  {
    summary.update({{"status", status}, {"message", message}});
  }

  void
  RunFiles::unless_stopped(const std::function<void()> &work) const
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

  void
  RunFiles::describe(const Setup &last)
  {
    summary["unknowns"]   = std::size_t(last.n_unknowns());
    summary["cells"]      = last.space().layout.n_global_cells();
    summary["solver"]     = last.plan.iterative ? "iterative" : "direct";
    summary["transforms"] = last.plan.transforms;
    summary["ranks"]      = ranks.size();
  }

  void
  RunFiles::add_work(const SolverCounts &counts, const unsigned long n_rejected_steps)
  {
    summary["work"] = {{"factorizations", counts.n_factorizations},
                       {"solves", counts.n_solves},
                       {"iterations", counts.n_iterations},
                       {"rejected_steps", n_rejected_steps}};
  }

  void
  RunFiles::preview(const std::function<void(RunRecord &)> &fill)
  {
    RunRecord so_far = record;
    so_far.summary   = {{"status", "running"}};
    fill(so_far);
    std::string page;
    ranks.on_root([&] {
      so_far.history_csv = read_file(directory->path / "history.csv");
      page               = run_report(so_far).front().second;
    });
    directory->write("report.html", page);
  }

  void
  RunFiles::write_report()
  {
    Files report;
    ranks.on_root([&] {
      record.summary = summary;
      if (summary.contains("time"))
        record.history_csv = read_file(directory->path / "history.csv");
      report = run_report(record);
    });
    directory->write(report);
  }

  void
  RunFiles::finish()
  {
    summary["warnings"] = record.warnings;
    summary["seconds"]  = seconds;
    if (options.search != nullptr)
      summary["seconds"]["search"] = options.seconds_of_search;
    summary["seconds"]["total"] = options.seconds_of_search + clock.seconds();

    if (options.kept != nullptr)
      options.kept->summary = summary;
    if (directory)
      write_report();
    if (summary.contains("message"))
      log.value().record("Error: " + summary["message"].get<std::string>() + '\n');
    if (summary.contains("stopped_when"))
      log.value().print("The run has stopped, as " + printable(summary["stopped_when"]) + ".\n");
    const bool will_move = summary["status"] == "finished" && !options.final_folder.empty();
    log.value().print('\n' + closing_table(summary));
    if (directory)
      log.value().print(
        "\nResults: " + (will_move ? options.final_folder : directory->path).string() + '\n');
    unless_stopped([&] { log.value().close(); });
    if (directory)
      directory->write("summary.json", dump_json(summary));
  }
} // namespace lbrfd
