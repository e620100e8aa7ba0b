#include <lbrfd/driver/accuracy/stationary_check.h>
#include <lbrfd/driver/steady_state.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/measures.h>

namespace lbrfd
{
  namespace
  {
    /// A field that has decayed to the first share of the start, or lies at the second share of another
    /// field, is the solvers' error.
    constexpr double decayed_share = 1e-8, swamped_share = 1e-13;

    /// Round-off leaves a rate of 0 below this share of the greatest that was found.
    constexpr double zero_rate = 1e-7;
  } // namespace

  void
  StationaryCheck::with_companion(const Setup &first, const std::function<void()> &compare)
  {
    try
      {
        companion.emplace(first);
        compare();
        companion.reset();
      }

    catch (const RunError &)
      {
        note_failure(0);
      }
  }

  void
  StationaryCheck::compare_state(const Setup       &first,
                                 const BlockVector &y,
                                 const double       size_at_start,
                                 const double       space_estimate)
  {
    const Discretization &discretization = *first.domain.discretization;
    std::vector<double>   sizes;
    for (unsigned int w = 0; w < y.n_blocks(); ++w)
      sizes.push_back(discretization.mass->norm(y.block(w)));
    const double largest = *std::max_element(sizes.begin(), sizes.end());
    for (double &size : sizes)
      size = (largest < decayed_share * size_at_start ? size_at_start :
              size < swamped_share * largest          ? largest :
                                                        0) /
             std::sqrt(discretization.volume);

    // It goes its own way from the initial value, as a mesh may lead to the wrong one of several states.
    with_companion(first, [&] {
      const Evolution &second = companion->evolution.value();
      BlockVector      state  = companion->initial_value;
      find_steady_state(state,
                        *second.operators,
                        second.sizes_of_data,
                        second.on_mesh->input.time.tolerance,
                        false);
      compare_fields({0, y}, state, sizes, space_estimate);
      Json measures = measure(context, {0, y});
      compare_figures({0, state}, measures, Layer::none);
    });
  }

  void
  StationaryCheck::compare_modes(const Setup             &first,
                                 const std::vector<Mode> &modes,
                                 const double             space_estimate)
  {
    with_companion(first, [&] {
      const Evolution        &second = companion->evolution.value();
      const std::vector<Mode> others = least_modes(*second.current.equations,
                                                   *second.operators->solver,
                                                   {0, companion->initial_value},
                                                   input.n_modes);
      double greatest = natural_rate(*second.on_mesh->setting, {0, companion->initial_value});
      for (const Mode &mode : modes)
        greatest = std::max(greatest, std::abs(mode.rate));

      // Equal rates leave the shapes open, so a shape is held to the nearest one of the companion's degree.
      for (const Mode &mode : modes)
        compare_fields({0, mode.shape},
                       companion->nearest_to(mode.shape),
                       std::vector<double>(input.model.fields.size(), 1),
                       space_estimate);
      for (std::size_t m = 0; m < modes.size(); ++m)
        {
          const double error =
            tally.error_over_difference * std::abs(modes[m].rate - others.at(m).rate);
          const std::string name = "eigenvalue_" + std::to_string(m + 1);
          latest_values[name]    = modes[m].rate;
          tally.gaps.note(
            name,
            {0,
             error,
             std::abs(modes[m].rate) > zero_rate * greatest ? std::abs(modes[m].rate) : 0,
             greatest});
        }
    });
  }

  void
  StationaryCheck::review(const State &, Json &measures)
  {
    withhold(measures);
  }
} // namespace lbrfd
