// The part of a Job that runs a study.

#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/machine/processes.h>
#include <lbrfd/driver/run_files.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/report/study.h>
#include <lbrfd/version.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// Runs may go side by side if their first meshes take this share of the memory together, which leaves room for finer ones.
    constexpr double share_for_first_meshes = 0.125;

    Json
    failure(const std::string &message)
    {
      return {{"summary", {{"status", "failed"}, {"message", message}}}};
    }
  } // namespace

  Json
  Job::run_variant(const std::size_t index)
  {
    try
      {
        prepare(index);
        const double width   = checked->domain.discretization->width;
        const Json   summary = run_current(index);

        const RunInput &input = cases[index];
        return {
          {"summary", summary},
          {"mesh_size", width / std::pow(summary["cells"].get<double>(), 1. / input.dimension)},
          {"step_size",
           summary.contains("stopped_when") && input.time.tolerance == 0 ?
             input.time.end / input.time.n_steps :
             summary.value("time", input.time.end) / std::max(1., summary.value("steps", 0.))},
          {"degree", input.degree},
          {"order", input.analysis == Analysis::transient ? input.time.scheme.order() : 0},
          {"startup",
           std::array{"coupled", "radau", "exact"}.at(static_cast<int>(input.time.startup))},
          {"is_plate", input.model.is_plate()},
          {"seconds", clock.seconds()}};
      }
    catch (const std::exception &error)
      {
        // Only our own errors are known to reach all ranks.
        if (ranks.size() > 1 && dynamic_cast<const RunError *>(&error) == nullptr)
          throw;
        release();
        return failure(describe_current_exception());
      }
  }

  unsigned int
  Job::n_runs_at_once() const
  {
    // A copy of the process can neither share MPI nor show a result to the user's code.
    if (!options.may_copy_process || dealii::Utilities::MPI::job_supports_mpi() ||
        cases[0].hooks.observe || demands.size() < cases.size())
      return 1;

    double largest = 0, sum = 0;
    for (const auto &[index, demand] : demands)
      {
        if (demand.needs_mpi || n_threads() * demand.share_of_memory > share_for_first_meshes)
          return 1;
        largest = std::max(largest, demand.n_unknowns);
        sum += demand.n_unknowns;
      }

    // One run that outweighs the rest does better with all threads.
    return n_threads() * largest <= sum ? n_threads() : 1;
  }

  Json
  Job::run_study()
  {
    std::unique_ptr<OutputDirectory> directory;
    if (!options.folder.empty())
      {
        directory = std::make_unique<OutputDirectory>(work_folder(), options.reuse, ranks);
        if (options.reuse == Reuse::resume)
          directory->remove([](const std::string &name) { return name == "summary.json"; });
        else
          directory->remove();
        write_parameters(*directory, parameters);
        for (std::size_t index = 0; index < cases.size(); ++index)
          directory->claim({folder_of_run(index).filename()});
      }

    const unsigned int n_at_once = n_runs_at_once();
    Log                log(directory.get(), ranks, options.quiet, options.listener);
    log.print((boost::format("lbrfd %s: %s, a study of %d runs%s\n") % version % options.title %
               cases.size() %
               (n_at_once > 1 ? ", " + std::to_string(n_at_once) + " at a time" : ""))
                .str());

    std::vector<StudyRun>              runs;
    std::map<std::string, std::size_t> n_with_status;
    const auto                         take = [&](const std::size_t index, const Json &run) {
      runs.push_back({varied[index],
                      run["summary"],
                      run.value("mesh_size", 0.),
                      run.value("step_size", 0.),
                      run.value("degree", 0U),
                      run.value("order", 0U),
                      run.value("startup", ""),
                      run.value("is_plate", false)});
      const std::string status = run["summary"]["status"];
      ++n_with_status[status];
      log.print((boost::format("[%d/%d] %s: %s%s\n") % (index + 1) % cases.size() %
                 describe_variant(index) % status %
                 (run.contains("seconds") ?
                                            (boost::format(" in %.1f s") % run["seconds"].get<double>()).str() :
                                            ""))
                  .str());
    };
    if (n_at_once > 1)
      run_in_processes(
        cases.size(),
        n_at_once,
        [&](const std::size_t index) {
          const std::vector<std::uint8_t> bytes = Json::to_cbor(run_variant(index));
          return std::string(bytes.begin(), bytes.end());
        },
        [&](const std::size_t index, const std::optional<std::string> &bytes) {
          take(index,
               bytes ?
                 Json::from_cbor(*bytes) :
                 failure("its process has died, perhaps for want of memory; try --threads 1"));
        });
    else
      for (std::size_t index = 0;
           index < cases.size() && (index == 0 || !ranks.any(stop_is_requested()));
           ++index)
        take(index, run_variant(index));
    if (runs.size() < cases.size() || n_with_status["interrupted"] > 0)
      throw RunError(options.title + ": stopped on request; continue with --resume");

    const std::size_t n_failed = n_with_status["failed"];
    const Study       study(options.title, parameters.entries(), runs);
    kept_of_study.summary = Json::parse(study.as_json(version));
    log.print('\n' + study.table());
    if (directory)
      {
        directory->write(study.files(version));
        log.print("\nResults: " + (n_failed > 0 ? directory->path : options.folder).string() +
                  '\n');
      }
    log.close();
    release();
    if (n_failed > 0)
      throw RunError(
        (boost::format("%s: %d of %d runs failed%s") % options.title % n_failed % cases.size() %
         (directory ? "; the results of the others are in " + directory->path.string() : ""))
          .str());
    return kept_of_study.summary;
  }
} // namespace lbrfd
