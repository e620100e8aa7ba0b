#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/command_line.h>
#include <lbrfd/driver/examples.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/machine/threads.h>
#include <lbrfd/driver/plugin_loader.h>
#include <lbrfd/driver/reading/keys.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/output/report/scheme_report.h>
#include <lbrfd/version.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/program_options.hpp>

#include <iostream>

namespace lbrfd
{
  namespace
  {
    namespace po = boost::program_options;
    using Words  = std::vector<std::string>;

    constexpr const char *help =
      R"help(lbrfd solves u_t = div(M grad mu) + f,  mu = -kappa Laplace u + F'(u).

Usage:
  lbrfd FILE.prm... [options]   run each parameter file
  lbrfd examples                list the examples that come with the program
  lbrfd examples NAME [DIR]     copy one to start from, by default into this folder
  lbrfd scheme NAME [--json] [--output DIR]
                                the figures of "lbrfd(6,3)" or "bdf4"; DIR gets plots
  lbrfd scheme --list [--json]  the stable formulas of each order
  lbrfd parameters [--markdown] a parameter file with every key at its default
  lbrfd --help | --version
  mpirun -np 2 lbrfd FILE.prm

Options of a run:
  --set "Section/Key=value"     override an entry; a list such as {8|16|32} makes a study
  --output DIR                  where results go (default: output/<file stem>)
  --check                       check the input and say how large the run is; write nothing
  --resume                      go on from the last checkpoint
  --overwrite                   replace an unfinished run, or the plots of a scheme
  --threads N                   threads for each rank (default: the cores it may use)
  --quiet                       print only warnings and errors

Exit status: 0 done, 1 a run failed or was stopped, 2 bad input (no file was touched).
)help";

    /// The options, of which `flags` take no value, and the other words under the name "words".
    po::variables_map
    parse(const Words &arguments, const Words &flags, const Words &valued)
    {
      po::options_description options;
      for (const std::string &flag : flags)
        options.add_options()(flag.c_str(), "");
      for (const std::string &name : valued)
        options.add_options()(name.c_str(), po::value<Words>());
      options.add_options()("words", po::value<Words>());

      po::variables_map values;
      try
        {
          po::store(po::command_line_parser(arguments)
                      .options(options)
                      .positional(po::positional_options_description().add("words", -1))
                      .style(po::command_line_style::default_style &
                             ~po::command_line_style::allow_guessing)
                      .run(),
                    values);
        }
      catch (const po::error &error)
        {
          throw InputError(error.what() + std::string("; see lbrfd --help"));
        }
      return values;
    }

    Words
    all_of(const po::variables_map &values, const std::string &name)
    {
      return values.count(name) > 0 ? values[name].as<Words>() : Words();
    }

    void
    describe_scheme(const Words &arguments, const Ranks &ranks, std::ostream &out)
    {
      const po::variables_map values = parse(arguments, {"json", "list", "overwrite"}, {"output"});
      const bool              json = values.count("json") > 0, list = values.count("list") > 0;
      if (list == (values.count("words") > 0) || (list && values.count("output") > 0))
        throw InputError("lbrfd scheme takes either a name, such as \"lbrfd(6,3)\", or --list");
      if (list)
        {
          out << (json ? scheme_ranking_as_json() : scheme_ranking());
          return;
        }

      const Scheme scheme = Scheme::parse(boost::join(all_of(values, "words"), " "));
      for (const std::string &folder : all_of(values, "output"))
        write_loose_files(folder, scheme_figures(scheme), values.count("overwrite") > 0, ranks);
      out << (json ? scheme_as_json(scheme) : scheme_as_text(scheme));
    }

    void
    print_parameters(const Words &arguments, std::ostream &out)
    {
      const po::variables_map values = parse(arguments, {"markdown"}, {});
      if (values.count("words") > 0)
        throw InputError("lbrfd parameters takes no file; see lbrfd --help");
      out << (values.count("markdown") > 0 ? parameter_reference() :
                                             default_parameters().print(true));
    }

    void
    offer_examples(const Words &arguments, const Ranks &ranks, std::ostream &out)
    {
      const po::variables_map values = parse(arguments, {}, {"output"});
      Words                   words  = all_of(values, "words");
      for (const std::string &folder : all_of(values, "output"))
        words.push_back(folder);
      if (words.size() > 2 || (values.count("words") == 0 && !words.empty()))
        throw InputError("lbrfd examples takes one name and one folder at most; see lbrfd --help");
      ranks.on_root([&] {
        out << (words.empty() ? list_examples() :
                                copy_example(words[0], words.size() > 1 ? words[1] : "."));
      });
    }

    std::vector<Job>
    make_jobs(const po::variables_map &values, const Ranks &ranks)
    {
      const Words files = all_of(values, "words"), outputs = all_of(values, "output");
      if (files.empty())
        throw InputError("no parameter file was given; see lbrfd --help");
      if (values.count("resume") > 0 && values.count("overwrite") > 0)
        throw InputError("--resume and --overwrite exclude each other");

      std::vector<Job>                jobs;
      std::set<std::filesystem::path> folders;
      for (const std::filesystem::path file : files)
        {
          RunOptions options;
          options.title            = file.filename();
          options.folder           = outputs.empty()  ? "output" / file.stem() :
                                     files.size() > 1 ? outputs.back() / file.stem() :
                                                        std::filesystem::path(outputs.back());
          options.reuse            = values.count("resume") > 0    ? Reuse::resume :
                                     values.count("overwrite") > 0 ? Reuse::overwrite :
                                                                     Reuse::if_finished;
          options.quiet            = values.count("quiet") > 0;
          options.may_copy_process = true;
          if (options.folder.empty() || !folders.insert(options.folder).second)
            throw InputError(
              file.string() +
              ": each file needs a folder of its own for its results, but this one would get \"" +
              options.folder.string() + '"');

          ranks.together([&] {
            const auto [parameters, make_hooks] = read_input([&](ParameterFile &input) {
              input.read(file);
              for (const std::string &assignment : all_of(values, "set"))
                input.set(assignment);
            });
            jobs.emplace_back(parameters, make_hooks, options, ranks);
          });
        }
      return jobs;
    }

    int
    run_files(const Words &arguments, const Ranks &ranks, std::ostream &out, std::ostream &errors)
    {
      const po::variables_map values =
        parse(arguments, {"check", "resume", "overwrite", "quiet"}, {"set", "output", "threads"});
      const Words threads = all_of(values, "threads");
      use_threads(threads.empty() ? 0 : parse_integer({threads.back(), "--threads"}, {}, 1, 4096),
                  ranks);
      std::optional<BlasThreads> blas_threads;
      ranks.together([&] { blas_threads.emplace(n_threads()); });

      // All input is checked before any run starts.
      std::vector<Job> jobs       = make_jobs(values, ranks);
      const bool       only_check = values.count("check") > 0;
      std::string      description;
      for (std::size_t i = 0; i < jobs.size(); ++i)
        {
          if (!only_check)
            jobs[i].check_folder();
          description += all_of(values, "words")[i] + ": the input is valid.\n" + jobs[i].check();
          if (jobs.size() > 1)
            jobs[i].release();
        }
      if (only_check)
        {
          out << description;
          return 0;
        }

      int status = 0;
      for (Job &job : jobs)
        {
          try
            {
              job.run();
            }
          catch (const RunError &error)
            {
              errors << "Error: " << error.what() << '\n';
              status = 1;
            }
          job.release();
          if (ranks.any(stop_is_requested()))
            return &job == &jobs.back() ? status : 1;
        }
      return status;
    }

    int
    dispatch(const Words &arguments, const Ranks &ranks, std::ostream &out, std::ostream &errors)
    {
      const auto has = [&](const char *word) {
        return std::count(arguments.begin(), arguments.end(), word) > 0;
      };
      if (has("--help") || has("-h"))
        out << help;
      else if (has("--version"))
        out << "lbrfd " << version << '\n';
      else if (!arguments.empty() && arguments[0] == "scheme")
        describe_scheme({arguments.begin() + 1, arguments.end()}, ranks, out);
      else if (!arguments.empty() && arguments[0] == "parameters")
        print_parameters({arguments.begin() + 1, arguments.end()}, out);

      else if (!arguments.empty() && arguments[0] == "examples")
        offer_examples({arguments.begin() + 1, arguments.end()}, ranks, out);
      else
        return run_files(arguments, ranks, out, errors);
      return 0;
    }

    bool
    has_mpi_launcher()
    {
      const auto variables = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"};
      return std::any_of(variables.begin(), variables.end(), [](const char *name) {
        return std::getenv(name) != nullptr;
      });
    }
  } // namespace

  int
  run_command_line(int argc, char **argv)
  {
    const Words arguments(argv + 1, argv + argc);

    // Starting MPI takes half a second, which a single process need not pay.
    std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
    if (has_mpi_launcher())
      mpi.emplace(argc, argv, dealii::numbers::invalid_unsigned_int);
    const Ranks   ranks(MPI_COMM_WORLD);
    std::ostream  silent(nullptr);
    std::ostream &errors = ranks.is_root() ? std::cerr : silent;

    try
      {
        return dispatch(arguments, ranks, ranks.is_root() ? std::cout : silent, errors);
      }
    catch (const InputError &error)
      {
        errors << "Error: " << error.what() << '\n';
        return 2;
      }
    catch (const RunError &error)
      {
        errors << "Error: " << error.what() << '\n';
        return 1;
      }
    catch (const std::exception &)
      {
        // The other ranks know nothing of this error, and would wait for ever.
        std::cerr << "Error: " << describe_current_exception() << '\n';
        if (ranks.size() > 1)
          MPI_Abort(MPI_COMM_WORLD, 1);
        return 1;
      }
  }
} // namespace lbrfd
