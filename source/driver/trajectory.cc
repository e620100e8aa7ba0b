#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/trajectory.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// A step that ends at the time of a seed has this share of round-off.
    constexpr double round_off_of_landing = 1e-13;
  } // namespace

  Trajectory::Trajectory(RunInput input, const Search *search)
    : input(std::move(input))
    , search(search)
  {
  }

  void
  Trajectory::start(std::shared_ptr<const Setup>        first,
                    std::shared_ptr<const InitialState> problem,
                    std::optional<Resumption>           resumption,
                    const Destination                  &destination)
  {
    Resumption from =
      resumption ?
        std::move(*resumption) :
        Resumption{first, IntegratorState::at_start(problem->initial_value), Json::object(), {}};
    evolution.emplace(std::move(first), *problem);
    problem.reset();
    if (from.on_mesh != evolution->on_mesh)
      evolution->move_to(from.on_mesh);
    from.on_mesh.reset();
    n_seeds_sown = from.parts.value("seeds", 0UL);

    RunContext context{evolution->current,
                       input.model,
                       true,
                       input.adaptation.tolerance,
                       input.time,
                       input.output,
                       destination.directory,
                       destination.log,
                       destination.kept};
    if (search != nullptr)
      context.referee = &check.emplace(context, input, search->withheld(), *evolution, from.check);
    recorder.emplace(context, from.parts.value("recorder", Json()));
    evolution->start(std::move(from.state), recorder->warn);
    adaptation.emplace(input, *evolution, *recorder, from.parts.value("adaptation", Json()));
    if (!resumption)
      adaptation->settle_start();
  }

  void
  Trajectory::sow_seeds()
  {
    const std::vector<Seed> &seeds = input.model.seeds;
    for (; n_seeds_sown < seeds.size() &&
           seeds[n_seeds_sown].time <= (1 + round_off_of_landing) * integrator().time();
         ++n_seeds_sown)
      try
        {
          apply({integrator().time(), {}, seeds[n_seeds_sown].field, seeds[n_seeds_sown].value});
        }
      catch (const InputError &error)
        {
          throw RunError(error.what());
        }
  }

  void
  Trajectory::advance()
  {
    sow_seeds();
    try
      {
        adaptation->advance();
      }
    catch (const Interrupted &)
      {
        throw;
      }
    catch (const RunError &)
      {
        step_has_failed = evolution->integrator.has_value();
        throw;
      }
  }

  void
  Trajectory::observe()
  {
    try
      {
        recorder->observe(integrator());
        step_has_failed = true;
        evolution->guardian->observe({integrator().time(), integrator().solution()});
        step_has_failed = false;
      }
    catch (const RunError &error)
      {
        throw RunError("step " + std::to_string(integrator().step_number()) + ": " + error.what());
      }
  }

  void
  Trajectory::apply(const Change &change)
  {
    const StopDeferral deferral;
    adaptation->apply(change);
    recorder->go_back_to(change.time);
    if (check)
      check->apply(change);
  }

  bool
  Trajectory::is_hopeless() const
  {
    const Integrator &stepped = evolution->integrator.value();
    return check && !stepped.finished() && check->is_hopeless();
  }

  std::string
  Trajectory::describe_check() const
  {
    return check ? (boost::format("  attempt %d, error %.0e") % search->attempt() %
                    check->findings().error)
                     .str() :
                   "";
  }

  std::optional<Findings>
  Trajectory::findings_of_failure() const
  {
    if (!step_has_failed || !check)
      return {};
    Findings findings                             = check->findings();
    std::tie(findings.has_failed, findings.worst) = std::pair(true, "");
    return findings;
  }

  void
  Trajectory::conclude(Json &summary, RunRecord &record)
  {
    summary["steps"] = integrator().step_number();
    summary["time"]  = integrator().time();
    recorder->conclude(integrator(), summary, record);
  }
} // namespace lbrfd
