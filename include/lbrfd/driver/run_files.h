#pragma once

#include <lbrfd/driver/accuracy/findings.h>
#include <lbrfd/driver/run.h>

namespace lbrfd
{
  /// Writes parameters.prm, and beside it the arrays that have no file yet.
  void
  write_parameters(OutputDirectory &directory, const ParameterFile &parameters);

  /// What every kind of run writes: its log, its parameters, its report and its summary.
  class RunFiles
  {
  public:
    /// The options and the clock must outlive this.
    RunFiles(const FirstSetup &checked, const RunOptions &options, const Stopwatch &clock);

    /// Removes the files of an earlier run, or of an earlier attempt but for its log.
    void
    clear();

    /// Whether the search gives this attempt up, with these findings.
    bool
    gives_up(const Findings &findings, const Setup &on_mesh);

    /// Adds what the search says of its last attempt, which fails if it has missed the accuracy.
    void
    add_accuracy(const Findings &findings, const Setup &on_mesh);

    /// Code in C++ sees only the run whose results stay.
    bool
    is_observed() const;

    /// Starts the log, once the folder is cleared.
    void
    begin(const FirstSetup &checked);

    /// Adds the time that `work` takes to a phase of the run.
    void
    timed(const char *phase, const std::function<void()> &work);

    void
    fail(const std::string &status, const std::string &message);

    /// Passes on an error of `work` only if it is the first, which tells what has happened.
    void
    unless_stopped(const std::function<void()> &work) const;

    /// Adds what is known of the last mesh.
    void
    describe(const Setup &last);

    void
    add_work(const SolverCounts &counts, unsigned long n_rejected_steps);

    /// Writes the page of a run that is under way, to which `fill` adds what is known by now.
    void
    preview(const std::function<void(RunRecord &)> &fill);

    /// Writes the report and the summary.
    void
    finish();

    const Ranks ranks;

    /// Null for a run that writes no files.
    const std::unique_ptr<OutputDirectory> directory;

    std::optional<Log> log;
    Json               summary;
    RunRecord          record;
    Json               seconds = {{"setup", 0.}, {"startup", 0.}, {"marching", 0.}, {"output", 0.}};

  private:
    void
    write_report();

    const RunOptions &options;
    const Stopwatch  &clock;
  };
} // namespace lbrfd
