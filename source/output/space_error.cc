#include <lbrfd/output/space_error.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  namespace
  {
    /// An estimate costs about three linear steps, or one nonlinear one. So many
    /// steps lie between two.
    constexpr unsigned long linear_steps_per_estimate    = 64;
    constexpr unsigned long nonlinear_steps_per_estimate = 24;

    /// One is also due when the norm has grown by this factor, or the error has changed by it. The
    /// error goes as the share of the highest degree to the power (k + 1)/k, above round-off.
    constexpr double notable_change = 2;
    constexpr double least_share    = 1e-9;

    /// Below this share of its largest norm so far, a field is the solvers' error. With adaptive
    /// steps that share is the tolerance.
    constexpr double least_relative_size = 1e-10;

    /// The promise of accuracy is against the largest range that a field has had. So a mesh that lbrfd chooses follows one that fades only down to this share.
    constexpr double least_size_for_accuracy = 1e-2;

    /**
     * The pollution after this long, over that of a steady state. It obeys e' = rate (steady - e),
     * while the steady value falls with the field, at the rate `decay`.
     */
    double
    saturation(const double rate, const double decay, const double duration)
    {
      if (std::isinf(rate))
        return 1;
      const double exponent = std::max(rate - decay, 0.) * duration;
      return rate * duration * (exponent > 0 ? -std::expm1(-exponent) / exponent : 1);
    }

    std::array<double, 5>
    packed(const SpaceEstimate::Carried &field)
    {
      return {
        field.pollution, field.rate, field.amplitude, field.largest_norm, field.highest_share};
    }
  } // namespace

  SpaceError::SpaceError(const RunContext &context, const Json &saved, Warn warn)
    : context(context)
    , warn(std::move(warn))
    , resolution(context, saved)
    , carried(context.model.fields.size())
  {
    // An earlier release kept none of this, so the pollution is taken as if this
    // state had always been.
    if (!saved.contains("space_error"))
      return;
    const Json &state = saved["space_error"];
    time              = state.at("time");
    step_number       = state.at("step");
    for (std::size_t field = 0; field < carried.size(); ++field)
      {
        const Json &numbers = state.at("fields").at(field);
        carried[field]      = {
               numbers.at(0), numbers.at(1), numbers.at(2), numbers.at(3), numbers.at(4)};
      }
    shown = error = state.at("error");
  }

  void
  SpaceError::save(Json &saved)
  {
    Json &state = saved["space_error"] = {{"time", time}, {"step", step_number}, {"error", error}};
    for (const SpaceEstimate::Carried &field : carried)
      state["fields"].push_back(packed(field));
    resolution.save(saved);
  }

  const SpaceEstimate &
  SpaceError::estimate(const Integrator &integrator, const State &state)
  {
    if (newest && newest->time == state.t)
      return *newest;
    const Discretization &discretization = context.equations().discretization;
    const Ranks          &ranks          = discretization.layout.ranks;
    if (!estimator)
      estimator.emplace(context.equations(), starts_as_stated);

    SpaceEstimate result{
      state.t, 0, 0, Array::Zero(discretization.layout.n_owned_cells()), {}, {}, carried};
    const double interval = state.t - time;
    for (unsigned int field = 0; field < carried.size(); ++field)
      {
        const FieldError found = (*estimator)(field, state);
        const double square = ranks.sum(found.squares.sum()), share = ranks.sum(found.shares.sum()),
                     norm = discretization.mass->norm(state.y.block(field));

        // A field that grows from nothing counts as growing by the factor e.
        SpaceEstimate::Carried &now              = result.carried[field];
        const double            decay            = interval > 0 && found.amplitude > 0 ?
                                                     std::max(std::log(now.amplitude / found.amplitude), -1.) / interval :
                                                     0;
        const auto              pollution_within = [&](const double duration) {
          return found.amplitude * std::min(share * saturation(found.rate, decay, duration), 1.);
        };
        const double kept  = std::isinf(found.rate) ?
                               0 :
                               now.pollution * std::exp(-std::max(now.rate, decay) * interval),
                     added = pollution_within(interval);
        now                = {kept + added,
               added > 0 && std::isfinite(found.rate) ?
                                (kept * now.rate + added * found.rate) / (kept + added) :
                                now.rate,
                              found.amplitude,
                              std::max(now.largest_norm, norm),
                              share_of_highest_degree(*discretization.space, state.y.block(field))};

        // A field that grows from zero is at first as rough as its source, and counts by the size that the steps foresee.
        const double scale    = integrator.state().control.scale,
                     foreseen = context.time.follows_data && carried.size() == 1 &&
                                    scale > notable_change * now.largest_norm ?
                                  scale :
                                  0;
        const double size     = integrator.state().sizes.beside_round_off(
          field,
          std::max(
            {norm,
                 foreseen,
                 std::max(context.time.follows_data ? least_size_for_accuracy : least_relative_size,
                          context.time.tolerance) *
                   now.largest_norm}));
        result.sizes.push_back(size);
        result.local_squares.push_back(found.squares);
        if (size == 0)
          continue;

        const double of_mesh = pollution_within(state.t) / size;
        result.error = std::max(result.error, std::hypot(std::sqrt(square), now.pollution) / size);
        result.error_of_mesh =
          std::max(result.error_of_mesh, std::hypot(std::sqrt(square) / size, of_mesh));
        result.squares = result.squares.max(
          found.squares / size / size + found.shares * (share > 0 ? of_mesh * of_mesh / share : 0));
      }
    if (const double sum = ranks.sum(result.squares.sum()); sum > 0)
      result.squares *= result.error_of_mesh * result.error_of_mesh / sum;
    return newest.emplace(std::move(result));
  }

  const SpaceEstimate &
  SpaceError::foresee(const Integrator &integrator)
  {
    const Stopwatch      stopwatch;
    const History       &history = integrator.state().history;
    const SpaceEstimate &found   = estimate(
      integrator,
      {integrator.state().n_ahead == 0 ? integrator.time() : history.time(), history.before(0)});
    seconds += stopwatch.seconds();
    return found;
  }

  bool
  SpaceError::is_due(const Integrator &integrator) const
  {
    const Equations    &equations = context.equations();
    const unsigned long interval  = equations.traits.is_symmetric_linear ?
                                      linear_steps_per_estimate :
                                      nonlinear_steps_per_estimate;
    bool                result    = integrator.step_number() == 0 ||
                  integrator.step_number() >= step_number + interval ||
                  (newest && newest->time == integrator.time());
    for (unsigned int field = 0; field < carried.size() && !result; ++field)
      {
        const Vector        &u     = integrator.solution().block(field);
        const FunctionSpace &space = *equations.discretization.space;
        const double now = share_of_highest_degree(space, u), then = carried[field].highest_share;
        result =
          std::max(now, then) >
            std::pow(notable_change, space.degree / (space.degree + 1.)) * std::min(now, then) +
              least_share ||
          equations.discretization.mass->norm(u) > notable_change * carried[field].largest_norm;
      }
    return result;
  }

  void
  SpaceError::observe(const Progress &progress)
  {
    const Stopwatch stopwatch;
    keep_up_with(progress.integrator);
    seconds += stopwatch.seconds();
  }

  void
  SpaceError::keep_up_with(const Integrator &integrator)
  {
    const bool counts = is_due(integrator);
    shown             = error;
    if (!counts && !integrator.finished())
      return;

    const State          now{integrator.time(), integrator.solution()};
    const SpaceEstimate &found = estimate(integrator, now);
    for (unsigned int field = 0; field < carried.size() && !(context.referee != nullptr &&
                                                             context.referee->covers("resolution"));
         ++field)
      resolution.look(
        field, now, found.local_squares[field], found.carried[field].pollution, found.sizes[field]);
    shown = found.error;
    if (counts)
      std::tie(carried, error, time, step_number) =
        std::tuple(found.carried, found.error, now.t, integrator.step_number());
  }

  void
  SpaceError::leave_mesh()
  {
    estimator.reset();
    newest.reset();
  }

  Vector
  SpaceError::distribution() const
  {
    return distribution_of(newest.value().squares, context.equations().discretization);
  }

  Vector
  distribution_of(const Array &squares, const Discretization &discretization)
  {
    const Array values = (squares * discretization.volume / discretization.cell_volumes()).sqrt();
    Vector      result = discretization.one;
    discretization.layout.by_cell(result).leftCols(values.size()) *= values.matrix().asDiagonal();
    return result;
  }

  void
  SpaceError::conclude(const Integrator &integrator, Json &summary, RunRecord &)
  {
    const double last    = estimate(integrator, {integrator.time(), integrator.solution()}).error;
    summary["estimates"] = {{"space", last}};
    if (const std::optional<std::string> verdict = resolution.verdict(last))
      warn("resolution", *verdict);
  }
} // namespace lbrfd
