#pragma once

#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/input/variants.h>
#include <lbrfd/driver/run.h>
#include <lbrfd/output/kept_results.h>

namespace lbrfd
{
  /// What one parameter file asks for: a single run, or a study if it has lists.
  class Job
  {
  public:
    /// The user's C++ for one run, which may depend on that run's parameters.
    using MakeHooks = std::function<Hooks(const ParameterFile &)>;

    /// Parses the input of every run. Throws InputError.
    Job(const ParameterFile &parameters,
        const MakeHooks     &make_hooks,
        RunOptions           options,
        const Ranks         &ranks);

    /// Checks the input of every run on its mesh, and describes the runs. Changes no file.
    std::string
    check();

    /// Throws InputError if the results may not go where they should. Changes no file.
    void
    check_folder();

    /// Frees what check() has kept for the first run.
    void
    release();

    /// Returns the content of summary.json. Throws RunError if a run failed or was interrupted.
    nlohmann::ordered_json
    run();

    /// Makes run() keep the results in memory. They are there after a RunError too.
    void
    keep_results();

    /// The parameters, with what lbrfd has chosen, and the kept results.
    struct Outcome
    {
      const ParameterFile &parameters;
      const KeptResults   &results;
    };

    /// Those of the run, or of the study and then of each of its runs.
    std::vector<Outcome>
    outcomes() const;

  private:
    bool
    is_study() const;

    std::filesystem::path
    folder_of_run(std::size_t index);

    /// Settles the numerics with which a run begins: those of its checkpoint, of the user, or a first guess.
    void
    settle(std::size_t index);

    /// Where the job writes until it has succeeded.
    const std::filesystem::path &
    work_folder();

    /// "Mesh/Cells = 16, Time/Steps = 20"
    std::string
    describe_variant(std::size_t index) const;

    /// Makes `checked` that of a run, and keeps what it shares with the one before.
    void
    prepare(std::size_t index);

    /// That of `checked`, made when it is first needed.
    std::shared_ptr<const InitialState>
    current_start();

    /// Runs `checked`, and the further attempts that its search calls for.
    nlohmann::ordered_json
    run_current(std::size_t index);

    nlohmann::ordered_json
    run_single();

    nlohmann::ordered_json
    run_study();

    /// One run of a study: its summary, and what the tables need of it.
    nlohmann::ordered_json
    run_variant(std::size_t index);

    /// A sweep of like runs makes better use of the cores with one on each.
    unsigned int
    n_runs_at_once() const;

    ParameterFile         parameters;
    std::vector<RunInput> cases;
    std::vector<Settings> varied;
    RunOptions            options;
    Ranks                 ranks;

    std::optional<std::filesystem::path> chosen_folder;

    /// One for each run, or none.
    std::vector<KeptResults> kept;
    KeptResults              kept_of_study;

    /// What the runs that have been prepared need. Multigrid starts MPI.
    struct Demand
    {
      double n_unknowns, share_of_memory;
      bool   needs_mpi;
    };
    std::map<std::size_t, Demand> demands;

    /// For each run that is settled, its search or null.
    std::map<std::size_t, std::unique_ptr<Search>> searches;

    std::shared_ptr<const FirstSetup>   checked;
    std::shared_ptr<const Operators>    operators;
    std::shared_ptr<const InitialState> problem;
    Stopwatch                           clock;
  };
} // namespace lbrfd
