#include <lbrfd/output/time_error.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  namespace
  {
    /// A difference costs a tenth of a linear step. So after the start, one stands for so many steps.
    constexpr unsigned long steps_per_difference = 8, steps_of_start = 32;
  } // namespace

  TimeError::TimeError(const RunContext &context, const Json &saved)
    : context(context)
    , sums(context.model.fields.size())
    , norms(sums)
  {
    if (!saved.contains("time_error"))
      return;
    saved["time_error"].at("sums").get_to(sums);
    saved["time_error"].at("norms").get_to(norms);
    saved["time_error"].at("steps").get_to(counted_steps);
  }

  void
  TimeError::observe(const Progress &progress)
  {
    const IntegratorState &state  = progress.integrator.state();
    const Scheme          &scheme = progress.integrator.scheme();
    if (state.n_ahead > 0 || state.history.values.size() < scheme.order() + 2 ||
        (state.step_number > steps_of_start && state.step_number % steps_per_difference != 0))
      return;
    const BlockVector    difference = state.history.difference(scheme.order() + 1);
    const BlockDiagonal &mass       = *context.equations().discretization.mass;
    const auto           n_steps =
      double(state.step_number - std::exchange(counted_steps, state.step_number));
    for (unsigned int field = 0; field < sums.size(); ++field)
      {
        sums[field] +=
          n_steps * std::abs(scheme.error_constant()) * mass.norm(difference.block(field));
        norms[field] = state.sizes.beside_round_off(
          field, std::max(norms[field], mass.norm(state.history.values.front().block(field))));
      }
  }

  void
  TimeError::save(Json &saved)
  {
    saved["time_error"] = {{"sums", sums}, {"norms", norms}, {"steps", counted_steps}};
  }

  void
  TimeError::conclude(const Integrator &integrator, Json &summary, RunRecord &)
  {
    double largest = 0;
    for (unsigned int field = 0; field < sums.size(); ++field)
      if (sums[field] > 0)
        largest = std::max(largest,
                           sums[field] / std::max(norms[field],
                                                  context.equations().discretization.mass->norm(
                                                    integrator.solution().block(field))));
    if (counted_steps > 0)
      summary["estimates"]["time"] = largest;
  }
} // namespace lbrfd
