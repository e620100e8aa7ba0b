#include <lbrfd/driver/checked_case.h>
#include <lbrfd/driver/resources.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/checks/ellipticity.h>
#include <lbrfd/equations/checks/limiter.h>
#include <lbrfd/equations/mixed/global_projection.h>
#include <lbrfd/equations/statement.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/transforms.h>

namespace lbrfd
{
  namespace
  {
    /// The source is checked this early in the run, but not at 0, where it may be singular.
    constexpr double first_time_over_end = 1e-9;

    std::shared_ptr<const ModelOnMesh>
    checked_setting(const Case &input, const Domain &domain)
    {
      auto setting = std::make_shared<ModelOnMesh>(domain.discretization, input.model);
      if (input.hooks.check_terms)
        input.blame("Mesh/Cell type",
                    [&] { input.hooks.check_terms(*domain.discretization->space); });
      for (unsigned int field = 0; field < input.model.fields.size(); ++field)
        check_data(Forms(*setting, field, input.penalties), first_time_over_end * input.time.end);
      return setting;
    }

    Probes
    make_probes(const Case &input, const FunctionSpace &space)
    {
      std::optional<Probes> probes;
      input.blame("Output/Probes", [&] { probes.emplace(space, input.output.probes); });
      return probes.value();
    }

    BlockVector
    project_initial_value(const Case &input, const ModelOnMesh &setting)
    {
      BlockVector y = setting.discretization->layout.make_fields(input.model.fields.size());
      input.blame("Space/Initial projection", [&] {
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          y.block(field) =
            input.global_projection ?
              global_projection(Forms(setting, field, input.penalties)) :
              setting.discretization->project(*input.model.fields[field].initial_value, 0);
      });
      limit_overshoots(y, setting);
      if (const std::optional<std::string> loss = Ellipticity(setting).loss({0, y}))
        throw InputError(*loss);
      return y;
    }

    std::vector<std::string>
    all_warnings(const Case &input, const Domain &domain, const ModelOnMesh &setting)
    {
      std::vector<std::string> all = input.warnings;
      all.insert(all.end(), domain.warnings.begin(), domain.warnings.end());
      for (unsigned int field = 0; field < input.model.fields.size(); ++field)
        for (const std::string &warning :
             find_warnings(Forms(setting, field, input.penalties), input.time.tolerance > 0))
          if (std::count(all.begin(), all.end(), warning) == 0)
            all.push_back(warning);
      return all;
    }
  } // namespace

  CheckedCase::CheckedCase(Case given_input, Domain given_domain)
    : input(std::move(given_input))
    , domain(std::move(given_domain))
    , setting(checked_setting(input, domain))
    , plan(
        make_plan(input, domain, Transforms::suit(*setting, input.penalties), space().layout.ranks))
    , probes(make_probes(input, space()))
    , projected_initial_value(project_initial_value(input, *setting))
    , warnings(all_warnings(input, domain, *setting))
  {
  }

  double
  CheckedCase::n_unknowns() const
  {
    return count_unknowns(input.model, space().layout.partitioner->size());
  }

  std::string
  CheckedCase::describe() const
  {
    const CellLayout   &layout = space().layout;
    const TimeSettings &time   = input.time;
    const auto          count  = [](const unsigned int n, const std::string &noun) {
      return std::to_string(n) + ' ' + noun + (n == 1 ? "" : "s");
    };
    std::ostringstream text;
    text << state_equations(*setting) << "Space:  " << layout.n_global_cells() << " cells of "
         << space().element_name << ", " << std::size_t(n_unknowns()) << " unknowns\n"
         << "Time:   " << time.scheme.name() << " of order " << time.scheme.order() << ", ";
    if (time.tolerance > 0)
      text << "adaptive steps with the tolerance " << time.tolerance;
    else
      text << time.n_steps << " steps";
    text << " to t = " << time.end << "\nSolver: "
         << (plan.transforms ? "transforms" :
             plan.iterative  ? "iterative" :
                               "direct")
         << " (" << plan.reason << ')' << ", about " << describe_bytes(plan.bytes) << ", "
         << count(layout.ranks.size(), "rank") << " with " << count(n_threads(), "thread") << '\n';
    return text.str();
  }
} // namespace lbrfd
