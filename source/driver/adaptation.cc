#include <lbrfd/driver/accuracy/layer.h>
#include <lbrfd/driver/adaptation.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/model/bounds.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// The run warns if errors that have added up exceed this multiple of the tolerance.
    constexpr double missed_error = 3;

    /// A new mesh looks so many steps ahead. It then serves about twice as many, and costs about as
    /// much as they do.
    constexpr double steps_per_mesh = 12;

    /// So often the run asks whether fewer cells would do. A change must leave less than the first
    /// share of them, or the second if the error is below `wasteful_error` times the tolerance.
    constexpr unsigned long steps_per_review = 10;
    constexpr double        worthwhile_share = 0.7;
    constexpr double        noticeable_share = 0.95;
    constexpr double        wasteful_error   = 0.4;

    /// One step is repeated so often at most. A corner gains one level each time.
    constexpr unsigned int most_repeats = 20;

    /// The tolerance is wider for at most this share of the run.
    constexpr double share_for_settling = 1e-4;

    bool
    may_jump(const Field &value, const Discretization &discretization, const double time)
    {
      Box box                                     = discretization.bounds();
      box[static_cast<unsigned int>(Variable::t)] = {time, time};
      return (enclose(value, box).roughness & rough::jump) != 0;
    }

  } // namespace

  Adaptation::Adaptation(const RunInput &input,
                         Evolution      &evolution,
                         Recorder       &recorder,
                         const Json     &saved)
    : input(input)
    , evolution(evolution)
    , recorder(recorder)
  {
    // What an earlier release lacks starts afresh.
    if (!saved.is_null())
      Memory::visit_numbers(
        memory, [&](const char *name, auto &value) { value = saved.value(name, value); });
    const Setup &on_mesh = *evolution.on_mesh;
    memory.most_unknowns = std::max<unsigned long>(memory.most_unknowns, on_mesh.n_unknowns());
    if (input.adaptation.tolerance == 0 || memory.settling_time > 0)
      return;
    memory.planned_cells = on_mesh.domain.size.n_cells;

    // By then each field has damped the waves that are too short for the given mesh.
    const CoarseMesh &coarse    = *on_mesh.domain.coarse;
    const double      cell_size = on_mesh.domain.discretization->width /
                             std::pow(coarse.cells.size(), 1. / input.dimension) /
                             std::exp2(coarse.n_refinements);
    const State start{evolution.integrator->time(), evolution.integrator->solution()};
    memory.settling_time = share_for_settling * input.time.end;
    for (unsigned int field = 0; field < input.model.fields.size(); ++field)
      if (!input.system->fields[field].is_algebraic)
        memory.settling_time = std::min(
          memory.settling_time,
          std::pow(cell_size / (M_PI * input.degree), input.system->equations[field].order) /
            leading_coefficient(*on_mesh.setting, field, start));
  }

  void
  Adaptation::save(Json &saved) const
  {
    Memory::visit_numbers(memory,
                          [&](const char *name, const auto &value) { saved[name] = value; });
  }

  double
  Adaptation::tolerance_at(const double time) const
  {
    // One field that follows smooth data needs no allowance, as its error counts against the size that it will have.
    if (input.data_tolerance > 0 && input.time.follows_data && input.model.fields.size() == 1 &&
        evolution.on_mesh->domain.early_limit.until == 0)
      return input.adaptation.tolerance;

    // Rough data begin with layers of no width, whose errors are soon damped.
    return input.adaptation.tolerance * (time > 0 ? std::max(memory.settling_time / time, 1.) : 1);
  }

  Matrix
  Adaptation::travels(const SpaceEstimate &estimate) const
  {
    const History &history = evolution.integrator->state().history;
    if (history.values.size() == 1)
      return {};
    return steps_per_mesh * feature_velocities(*evolution.on_mesh->domain.discretization,
                                               history.before(0),
                                               history.difference(1),
                                               estimate.sizes);
  }

  std::optional<Domain>
  Adaptation::review(const bool may_coarsen)
  {
    const SpaceEstimate &estimate = recorder.space_error->foresee(*evolution.integrator);
    const Domain        &domain   = evolution.on_mesh->domain;
    const unsigned long  step     = evolution.integrator->step_number();
    const double         error = estimate.error_of_mesh, tolerance = tolerance_at(estimate.time);
    if (!(error > tolerated_error * std::max(tolerance, memory.planned_error) ||
          step >= memory.planned_step + steps_per_review) ||
        !std::isfinite(error))
      return {};

    // A wider tolerance may spare a refinement, but must not undo one.
    const bool is_missed = error > tolerated_error * tolerance;
    MeshGoal   goal =
      is_missed ? goal_of(input,
                          domain,
                          tolerance,
                          may_coarsen && estimate.time >= memory.settling_time,
                          estimate.time) :
                    goal_of(input, domain, input.adaptation.tolerance, may_coarsen, estimate.time);
    if (estimate.time < memory.layer.until)
      goal.greatest_level = std::clamp(memory.layer.level, goal.least_level, goal.greatest_level);
    const MeshPlanner planner(*domain.discretization, estimate.squares, travels(estimate));
    MeshPlan          plan          = planner(goal);
    const bool        is_too_coarse = is_missed && plan.refines;
    const bool        is_wasteful =
      plan.n_cells <
      (error < wasteful_error * input.adaptation.tolerance ? noticeable_share : worthwhile_share) *
        memory.planned_cells;
    std::optional<Domain> next;
    if (is_too_coarse || is_wasteful)
      {
        next                 = build_domain(input, domain, planner, goal, plan);
        memory.planned_cells = plan.n_cells;
      }
    memory.planned_step  = step;
    memory.planned_error = plan.error > goal.error ? plan.error : 0;
    memory.lacks_cells   = plan.lacks_cells;
    return next;
  }

  void
  Adaptation::change_mesh(Domain domain, IntegratorState state)
  {
    const double error = std::max(recorder.space_error->latest(), input.adaptation.tolerance);
    recorder.leave_mesh();
    evolution.change_mesh(std::move(domain), std::move(state), error, recorder.warn);
    memory.most_unknowns =
      std::max<unsigned long>(memory.most_unknowns, evolution.on_mesh->n_unknowns());
    ++memory.n_changes;
  }

  void
  Adaptation::settle_start()
  {
    for (unsigned int i = 0;
         i < most_repeats && input.adaptation.tolerance > 0 && input.system->has_algebraic_field();
         ++i)
      if (std::optional<Domain> next = review(false))
        change_mesh(std::move(*next), evolution.integrator->state());
      else
        return;
  }

  void
  Adaptation::apply(const Change &change)
  {
    // All that can be refused comes before anything has changed.
    if (change.value)
      {
        const BlockVector y      = evolution.value_after(change);
        const Domain     &domain = evolution.on_mesh->domain;
        if (input.adaptation.tolerance > 0 &&
            (!data_in(*change.value).empty() ||
             may_jump(*change.value, *domain.discretization, change.time)))
          memory.layer = limit_after({change.time, y}, input, domain);
      }
    recorder.space_error->starts_as_stated &= !change.value;
    recorder.leave_mesh();
    evolution.apply({change.time, change.model}, recorder.warn);
    for (unsigned int n_repeats = 0; change.value; ++n_repeats)
      {
        IntegratorState before = evolution.integrator->state();
        evolution.apply({change.time, {}, change.field, change.value}, recorder.warn);
        std::optional<Domain> next =
          input.adaptation.tolerance > 0 && n_repeats < most_repeats ? review(false) : std::nullopt;
        if (!next)
          break;
        change_mesh(std::move(*next), std::move(before));
      }
  }

  void
  Adaptation::advance()
  {
    if (input.adaptation.tolerance == 0 || evolution.integrator->state().n_ahead > 0)
      {
        evolution.integrator->advance();
        return;
      }

    for (unsigned int n_repeats = 0;; ++n_repeats)
      {
        IntegratorState before = evolution.integrator->state();
        evolution.integrator->advance();
        std::optional<Domain> next =
          n_repeats < most_repeats ? review(n_repeats == 0) : std::nullopt;
        if (!next)
          break;
        // A search for growing modes is dear, and what it has found holds on any mesh.
        before.growth = evolution.integrator->state().growth;
        change_mesh(std::move(*next), std::move(before));
      }

    const SpaceEstimate &estimate = recorder.space_error->foresee(*evolution.integrator);
    if (memory.planned_error > 0 &&
        estimate.time >
          std::max(2 * evolution.on_mesh->domain.early_limit.until, memory.layer.until) &&
        estimate.error_of_mesh >
          std::max(tolerated_error * tolerance_at(estimate.time), memory.worst_error))
      std::tie(memory.worst_error, memory.worst_time, memory.worst_lacked_cells) =
        std::tie(estimate.error_of_mesh, estimate.time, memory.lacks_cells);
  }

  void
  Adaptation::conclude(Json &summary) const
  {
    summary["most_unknowns"] = memory.most_unknowns;
    if (input.adaptation.tolerance == 0)
      return;
    summary["work"]["mesh_changes"] = memory.n_changes;

    const std::string origin = input.parameters.get("Space/Tolerance").origin;
    const double      last   = recorder.space_error->latest();
    if (memory.worst_error > 0)
      recorder.warn(
        "tolerance",
        describe_shortfall(input,
                           evolution.on_mesh->domain,
                           memory.worst_lacked_cells,
                           (boost::format("The relative error in space reaches about %.1e at t = "
                                          "%.6g, and %.1e remains at the end") %
                            memory.worst_error % memory.worst_time % last)
                             .str()));
    else if (last > missed_error * input.adaptation.tolerance)
      recorder.warn("tolerance",
                    (boost::format("%s: the errors in space have added up to about %.1e at the "
                                   "end. Set a smaller tolerance, or a higher degree.") %
                     origin % last)
                      .str());
  }
} // namespace lbrfd
