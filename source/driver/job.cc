#include <lbrfd/driver/comparison.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/machine/signals.h>
#include <lbrfd/driver/remeshing.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/stationary_run.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/report/study.h>
#include <lbrfd/version.h>

#include <boost/format.hpp>

#include <regex>

namespace lbrfd
{

  namespace
  {
    /// A run clears its folder, and would take away the snapshot that it starts from.
    void
    protect_data(const RunInput &input, const std::filesystem::path &folder)
    {
      for (const NamedData &data : input.model.data)
        {
          const Entry       entry = input.parameters.get("Data " + data.name + "/File");
          const std::string within =
            std::filesystem::relative(entry.directory / entry.text, folder);
          if (std::regex_match(within,
                               std::regex(R"((run-[0-9]+/)?solution(\.pvd|-[0-9.]+p?vtu))")))
            throw InputError(entry.origin + ": this run would replace " + entry.text +
                             ", which it starts from; choose another folder with --output");
        }
    }

    StudyRun
    describe_run(const RunInput &input,
                 const double    width,
                 const Settings &varied,
                 const Json     &summary)
    {
      const double mesh_size =
        width / std::pow(summary["cells"].get<double>(), 1. / input.dimension);
      const char *startups[] = {"coupled", "radau", "exact"};
      return {varied,
              summary,
              mesh_size,
              summary.contains("stopped_when") && input.time.tolerance == 0 ?
                input.time.end / input.time.n_steps :
                summary.value("time", input.time.end) / std::max(1., summary.value("steps", 0.)),
              input.degree,
              input.analysis == Analysis::transient ? input.time.scheme.order() : 0,
              startups[static_cast<int>(input.time.startup)],
              input.model.is_plate()};
    }
  } // namespace

  Job::Job(const ParameterFile &parameters,
           const MakeHooks     &make_hooks,
           RunOptions           options,
           const Ranks         &ranks)
    : parameters(parameters)
    , options(std::move(options))
    , ranks(ranks)
  {
    for (const Variant &variant : expand_lists(parameters))
      {
        cases.emplace_back(variant.parameters, make_hooks(variant.parameters));
        varied.push_back(variant.varied);
      }
  }

  bool
  Job::is_study() const
  {
    return !varied[0].empty();
  }

  std::filesystem::path
  Job::folder_of_run(const std::size_t index)
  {
    return is_study() ? work_folder() / (boost::format("run-%03d") % (index + 1)).str() :
                        work_folder();
  }

  const std::filesystem::path &
  Job::work_folder()
  {
    return chosen_folder ? *chosen_folder :
                           chosen_folder.emplace(
                             OutputDirectory::work_folder(options.folder, options.reuse, ranks));
  }

  void
  Job::settle(const std::size_t index)
  {
    if (searches.count(index) > 0)
      return;
    RunInput &input = cases[index];
    Json      saved;
    if (const auto checkpoint = options.reuse == Reuse::resume ?
                                  Checkpoint::find(folder_of_run(index), ranks) :
                                  std::nullopt)
      {
        input.is_resumed = true;
        input.mesh.rules = mesh_rules_of(*checkpoint);
        saved            = checkpoint->header.value("search", Json());
        if (saved.is_null() && input.accuracy.is_given)
          throw InputError(input.parameters.get("Accuracy").origin + ": cannot resume from " +
                           checkpoint->path.string() +
                           ": that run had its own mesh and steps, and no check of its accuracy. "
                           "To start anew, use --overwrite");
        if (saved.is_null())
          input.accuracy.of_space = input.accuracy.of_time = false;
      }

    std::unique_ptr<Search> &search = searches[index];
    if (input.needs_search())
      {
        search = std::make_unique<Search>(input, saved);
        input.choose(search->numerics().entries(input));
      }
  }

  std::string
  Job::describe_variant(const std::size_t index) const
  {
    std::string text;
    for (const auto &[key, value] : varied[index])
      text.append(text.empty() ? "" : ", ").append(key).append(" = ").append(value);
    return text;
  }

  void
  Job::prepare(const std::size_t index)
  {
    clock = {};
    settle(index);
    ranks.abort_if_parted([&] {
      const RunInput &input = cases[index];
      problem.reset();

      std::optional<Domain> domain;
      if (checked && checked->input.adaptation.tolerance == 0 && input.adaptation.tolerance == 0 &&
          may_share(
            checked->input, input, input.data_tolerance > 0 ? Affects::equations : Affects::space))
        domain = checked->domain;
      if (!domain || !may_share(checked->input, input, Affects::equations))
        operators.reset();
      const SolverChoice before = checked ? checked->plan : SolverChoice();
      checked.reset();
      if (!domain)
        domain = make_domain(input, ranks);
      checked = on_first_mesh(input, *domain);
      if (checked->plan.iterative != before.iterative ||
          checked->plan.transforms != before.transforms)
        operators.reset();
    });
  }

  std::shared_ptr<const InitialState>
  Job::current_start()
  {
    if (operators == nullptr)
      operators = std::make_shared<Operators>(*checked);
    if (problem == nullptr)
      problem = std::make_shared<InitialState>(*checked, operators);
    return problem;
  }

  Json
  Job::run_current(const std::size_t index, RunOptions run_options)
  {
    // No other run can use an adapted mesh, and the run frees it as it moves on.
    const auto hand_over = [this] {
      std::shared_ptr<const InitialState> result = current_start();
      if (checked->input.adaptation.tolerance > 0)
        release();
      return result;
    };
    Search *const search = run_options.search = searches.at(index).get();
    while (true)
      {
        Json summary = (checked->input.analysis == Analysis::transient ?
                          lbrfd::run :
                          run_stationary)(checked, hand_over, run_options, clock);
        if (!summary.is_null())
          return summary;

        run_options.reuse = Reuse::overwrite;
        run_options.seconds_of_search += clock.seconds();
        search->begin_again();
        cases[index].choose(search->numerics().entries(cases[index]));
        try
          {
            prepare(index);
          }
        catch (const InputError &cause)
          {
            throw RunError(std::string("on a finer mesh: ") + cause.what());
          }
      }
  }

  void
  Job::release()
  {
    problem.reset();
    operators.reset();
    checked.reset();
  }

  std::string
  Job::check()
  {
    // Backwards, so that the first run's mesh is the one that is kept.
    std::string description;
    for (std::size_t index = cases.size(); index-- > 0;)
      {
        prepare(index);
        // Only the assembled equations show whether an equilibrium exists.
        if (checked->input.system->has_algebraic_field() ||
            (checked->input.model.is_plate() && checked->input.analysis == Analysis::steady))
          ranks.abort_if_parted([&] { current_start(); });
        std::string text = is_study() ? '\n' + describe_variant(index) + '\n' : "";
        text += checked->describe();
        if (searches.at(index))
          text += (boost::format("Check:  this is the first attempt at the accuracy %.2g\n") %
                   checked->input.accuracy.asked)
                    .str();
        for (const std::string &warning : checked->warnings)
          text += "Warning: " + warning + '\n';
        description.insert(0, text);
      }
    return description;
  }

  void
  Job::check_folder()
  {
    OutputDirectory::check(options.folder, options.reuse, ranks);
    OutputDirectory::check(work_folder(), options.reuse, ranks);
    for (std::size_t index = 0; index < cases.size(); ++index)
      {
        protect_data(cases[index], options.folder);
        if (is_study())
          OutputDirectory::check(folder_of_run(index), options.reuse, ranks);
        settle(index);
        if (options.reuse == Reuse::resume)
          find_checkpoint(folder_of_run(index), cases[index], ranks);
      }
  }

  Json
  Job::run()
  {
    const StopRequests stop_requests;
    Json               summary = is_study() ? run_study() : run_single();
    if (work_folder() != options.folder)
      OutputDirectory(options.folder, Reuse::overwrite, ranks).take_results_of(work_folder());
    return summary;
  }

  Json
  Job::run_single()
  {
    if (checked == nullptr)
      prepare(0);
    Json summary =
      run_current(0, {options.title, work_folder(), options.reuse, options.quiet, options.folder});
    if (summary["status"] == "finished")
      return summary;

    // MUMPS frees its factors only while no exception is under way.
    release();
    throw RunError(options.title + ": " + summary["message"].get<std::string>());
  }

  Json
  Job::run_study()
  {
    OutputDirectory directory(work_folder(), options.reuse, ranks);
    if (options.reuse == Reuse::resume)
      directory.remove([](const std::string &name) { return name == "summary.json"; });
    else
      directory.remove();
    Log log(directory, options.quiet);
    log.print(
      (boost::format("lbrfd %s: %s, a study of %d runs\n") % version % options.title % cases.size())
        .str());
    directory.write("parameters.prm", parameters.print(false));

    std::vector<StudyRun> runs;
    std::size_t           n_failed = 0;
    for (std::size_t index = 0; index < cases.size(); ++index)
      {
        directory.claim({folder_of_run(index).filename()});
        try
          {
            prepare(index);
            const double width   = checked->domain.discretization->width;
            const Json   summary = run_current(index,
                                             {options.title + ": " + describe_variant(index),
                                                folder_of_run(index),
                                                options.reuse,
                                                true});
            runs.push_back(describe_run(cases[index], width, varied[index], summary));
          }
        catch (const std::exception &error)
          {
            // Only our own errors are known to reach all ranks.
            if (ranks.size() > 1 && dynamic_cast<const RunError *>(&error) == nullptr)
              throw;
            runs.push_back({varied[index],
                            {{"status", "failed"}, {"message", describe_current_exception()}},
                            0,
                            0,
                            0,
                            0,
                            ""});
            release();
          }

        const std::string status = runs.back().summary["status"];
        n_failed += status == "failed" ? 1 : 0;
        log.print((boost::format("[%d/%d] %s: %s in %.1f s\n") % (index + 1) % cases.size() %
                   describe_variant(index) % status % clock.seconds())
                    .str());
        if (ranks.any(StopRequests::received()) &&
            (status == "interrupted" || index + 1 < cases.size()))
          throw RunError(options.title + ": stopped on request; continue with --resume");
      }

    const Study study(options.title, parameters.entries(), runs);
    const Files files = study.files(version);
    directory.write(files);
    log.print('\n' + study.table() +
              "\nResults: " + (n_failed > 0 ? directory.path : options.folder).string() + '\n');
    log.close(ranks);
    release();
    if (n_failed > 0)
      throw RunError(
        (boost::format("%s: %d of %d runs failed; the results of the others are in %s") %
         options.title % n_failed % cases.size() % directory.path.string())
          .str());
    return Json::parse(std::find_if(files.begin(), files.end(), [](const auto &file) {
                         return file.first == "summary.json";
                       })->second);
  }
} // namespace lbrfd
