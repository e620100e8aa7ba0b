#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/driver/reading/statement.h>
#include <lbrfd/driver/reading/two_readings.h>
#include <lbrfd/driver/setup.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/checks/ellipticity.h>
#include <lbrfd/equations/checks/limiter.h>
#include <lbrfd/equations/mixed/global_projection.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/profiles.h>
#include <lbrfd/solvers/transforms.h>

namespace lbrfd
{
  namespace
  {
    /// The source is checked this early in the run, but not at 0, where it may be singular.
    constexpr double first_time_over_end = 1e-9;

    Probes
    make_probes(const RunInput &input, const FunctionSpace &space)
    {
      std::optional<Probes> probes;
      input.blame("Output/Probes", [&] { probes.emplace(space, input.output.probes); });
      return probes.value();
    }

    /// A line must meet the mesh at one of the points that cut it into so many parts.
    constexpr unsigned int parts_to_check = 100;

    void
    check_lines(const RunInput &input, const FunctionSpace &space)
    {
      for (std::size_t l = 0; l < input.output.lines.size(); ++l)
        if (!space.layout.ranks.any(
              !Probes(space, points_along(input.output.lines[l], parts_to_check), true)
                 .shares.empty()))
          throw InputError(input.parameters.get("Output/Lines").origin + ": line " +
                           std::to_string(l + 1) + " lies outside the mesh");
      for (const Crossing &crossing : input.output.crossings)
        if (!space.layout.ranks.any(
              !Probes(space, points_along(crossing.ends, parts_to_check), true).shares.empty()))
          throw InputError(crossing.function->origin() + ": the line of " + crossing.name +
                           " lies outside the mesh");
    }

    BlockVector
    checked_initial_value(const RunInput &input, const SystemOnMesh &setting)
    {
      if (input.hooks.check_terms)
        input.blame("Mesh/Cell type",
                    [&] { input.hooks.check_terms(*setting.discretization->space); });
      const Forms forms(setting, input.penalties);
      check_data(forms, first_time_over_end * input.time.end);

      BlockVector y = setting.discretization->layout.make_fields(input.model.fields.size());
      input.blame("Space/Initial projection", [&] {
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          y.block(field) =
            input.global_projection ?
              global_projection(forms, input.model.fields[field].initial_value) :
              setting.discretization->project(*input.model.fields[field].initial_value, 0);
      });
      limit_overshoots(y, setting);
      if (const std::optional<std::string> loss = loss_of_ellipticity(setting, {0, y}))
        throw InputError(*loss);
      return y;
    }

    std::string
    describe_analysis(const RunInput &input)
    {
      if (input.analysis == Analysis::steady)
        return "Goal:   the steady state";
      if (input.analysis == Analysis::modes)
        return "Goal:   the least rates of decay, " + std::to_string(input.n_modes) + " of them";
      const TimeSettings &time = input.time;
      std::ostringstream  text;
      text << "Time:   "
           << (time.varies_order ? "lbrfd of an order up to " : time.scheme.name() + " of order ")
           << time.scheme.order() << ", ";
      if (time.tolerance > 0)
        text << "adaptive steps with the tolerance " << time.tolerance;
      else
        text << time.n_steps << " steps";
      text << " to t = " << time.end;
      return text.str();
    }

    std::vector<std::string>
    all_warnings(const RunInput &input, const Domain &domain, const SystemOnMesh &setting)
    {
      std::vector<std::string> all = input.warnings;
      all.insert(all.end(), domain.warnings.begin(), domain.warnings.end());
      for (const std::string &warning : warnings_of_data(setting))
        all.push_back(warning);
      const auto add = [&](const std::vector<std::string> &more) {
        for (const std::string &warning : more)
          if (std::count(all.begin(), all.end(), warning) == 0)
            all.push_back(warning);
      };
      for (unsigned int field = 0; field < input.model.fields.size(); ++field)
        add(find_warnings(Forms(setting, input.penalties),
                          field,
                          input.analysis == Analysis::transient && input.time.tolerance == 0));
      add(warnings_of_jumps(setting));
      return all;
    }
  } // namespace

  Setup::Setup(RunInput given_input, Domain given_domain)
    : input(std::move(given_input))
    , domain(std::move(given_domain))
    , setting(std::make_shared<SystemOnMesh>(domain.discretization, input.model))
    , plan(
        make_plan(input, domain, Transforms::suit(*setting, input.penalties), space().layout.ranks))
    , probes(make_probes(input, space()))
  {
  }

  FirstSetup::FirstSetup(RunInput given_input, Domain given_domain)
    : Setup(std::move(given_input), std::move(given_domain))
    , projected_initial_value(checked_initial_value(input, *setting))
    , warnings(all_warnings(input, domain, *setting))
  {
    refuse_two_readings(input, *setting);
    check_lines(input, space());
    const auto evolves_in_time = [](const System::Profile &field) { return !field.is_algebraic; };
    if (const std::size_t n_modes =
          space().layout.partitioner->size() *
          std::count_if(input.system->fields.begin(), input.system->fields.end(), evolves_in_time);
        input.analysis == Analysis::modes && input.n_modes > n_modes)
      throw InputError(input.parameters.get("Modes").origin +
                       ": on this mesh the equations have only " + std::to_string(n_modes) +
                       " modes");
  }

  double
  Setup::n_unknowns() const
  {
    return count_unknowns(*input.system, space().layout.partitioner->size());
  }

  std::string
  Setup::describe() const
  {
    const CellLayout &layout = space().layout;

    const auto count = [](const unsigned int n, const std::string &noun) {
      return std::to_string(n) + ' ' + noun + (n == 1 ? "" : "s");
    };
    std::ostringstream text;
    text << state_equations(*setting);
    for (const std::string &size : input.sizes_of_files)
      text << "Data:   " << size << '\n';
    text << "Space:  " << layout.n_global_cells() << " cells of " << space().element_name << ", "
         << std::size_t(n_unknowns()) << " unknowns";
    if (input.adaptation.tolerance > 0)
      text << " at first, adaptive with the tolerance " << input.adaptation.tolerance;
    text << '\n'
         << describe_analysis(input) << "\nSolver: "
         << (plan.transforms ? "transforms" :
             plan.iterative  ? "iterative" :
                               "direct")
         << " (" << plan.reason << ')' << ", about " << describe_bytes(plan.bytes) << ", "
         << count(layout.ranks.size(), "rank") << " with " << count(n_threads(), "thread") << '\n';
    return text.str();
  }
} // namespace lbrfd
