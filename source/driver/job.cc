#include <lbrfd/driver/comparison.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/machine/signals.h>
#include <lbrfd/driver/remeshing.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/stationary_run.h>
#include <lbrfd/exceptions.h>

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

    /// The same holds for the arrays that an earlier run has saved, so those are taken into memory.
    ParameterFile
    with_saved_arrays(ParameterFile parameters)
    {
      for (const auto &[key, text] : parameters.entries())
        if (const std::filesystem::path file = parameters.get(key).directory / text;
            parameters.declaration(key).is_path && ParameterFile::is_saved_array(file) &&
            std::filesystem::is_regular_file(file))
          parameters.attach(key, read_file(file));
      return parameters;
    }
  } // namespace

  Job::Job(const ParameterFile &given_parameters,
           const MakeHooks     &make_hooks,
           RunOptions           options,
           const Ranks         &ranks)
    : parameters(with_saved_arrays(given_parameters))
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
    return is_study() && !options.folder.empty() ?
             work_folder() / (boost::format("run-%03d") % (index + 1)).str() :
             work_folder();
  }

  const std::filesystem::path &
  Job::work_folder()
  {
    if (options.folder.empty())
      return options.folder;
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
      checked        = on_first_mesh(input, *domain);
      demands[index] = {checked->n_unknowns(),
                        checked->plan.bytes / checked->domain.memory.value,
                        checked->plan.iterative};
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
  Job::run_current(const std::size_t index)
  {
    RunOptions run_options = options;
    run_options.folder     = folder_of_run(index);
    run_options.kept       = kept.empty() ? nullptr : &kept[index];
    if (is_study())
      {
        run_options.title += ": " + describe_variant(index);
        run_options.quiet = true;
      }
    else
      run_options.final_folder = options.folder;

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
    if (options.folder.empty())
      return;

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
    std::optional<StopRequests> stop_requests;
    if (options.listener == nullptr)
      stop_requests.emplace();

    Json summary = is_study() ? run_study() : run_single();
    if (work_folder() != options.folder)
      OutputDirectory(options.folder, Reuse::overwrite, ranks).take_results_of(work_folder());
    return summary;
  }

  void
  Job::keep_results()
  {
    kept.resize(cases.size());
  }

  std::vector<Job::Outcome>
  Job::outcomes() const
  {
    std::vector<Outcome> all;
    if (is_study())
      all.push_back({parameters, kept_of_study});
    for (std::size_t index = 0; index < kept.size(); ++index)
      all.push_back({cases[index].parameters, kept[index]});
    return all;
  }

  Json
  Job::run_single()
  {
    if (checked == nullptr)
      prepare(0);
    Json summary = run_current(0);
    if (summary["status"] == "finished")
      return summary;

    // MUMPS frees its factors only while no exception is under way.
    release();
    throw RunError(options.title + ": " + summary["message"].get<std::string>());
  }

} // namespace lbrfd
