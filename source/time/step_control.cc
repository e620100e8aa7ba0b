#include <lbrfd/time/step_control.h>

#include <algorithm>
#include <map>

namespace lbrfd
{
  namespace
  {
    /// The difference of order p + 1 amplifies this round-off by 2^p, which bounds the tolerance.
    constexpr double round_off = 2e-15;

    /// The first step presumes a solution that changes within this share of the run.
    constexpr double first_time_scale = 0.01;

    /// A new step aims at this share of the allowed error, so that it is seldom rejected.
    constexpr double safety = 0.5;

    /// A first rejection shrinks the step by at least 2^(1/2). Repeated ones mean rough data, whose
    /// error falls more slowly than the order says, and shrink it by powers of the second factor.
    constexpr double       first_reduction     = 0.71;
    constexpr double       repeated_reduction  = 0.25;
    constexpr unsigned int max_reduction_power = 4;

    /// An estimate far above the tolerance is not reliable, and may shrink the
    /// step only so much more.
    constexpr double max_further_reduction = 16;

    /// A new step costs a factorisation, which a nonlinear run needs now and then anyway.
    constexpr double least_linear_growth    = 1.6;
    constexpr double least_nonlinear_growth = 1.4;

    /// The share of the allowed error that a solve may leave. The estimate magnifies what an
    /// iteration leaves, so that must fall with the latest estimate, or the step never grows.
    constexpr double linear_solve_share    = 1e-3;
    constexpr double nonlinear_solve_share = 0.04;
    constexpr double presumed_estimate     = 0.4;
    constexpr double least_estimate        = 0.02;

    /// The range of the step times the rate of a growing mode. Below it the steps would be too
    /// dear, and above it the formula is about to lose the mode.
    constexpr double least_growth_per_step    = 0.1;
    constexpr double greatest_growth_per_step = 0.7;

    /// A varying order never pays below the first number. A lower one has the larger global error at the
    /// same local one, so it must promise steps that are longer by the second.
    constexpr unsigned int least_order         = 2;
    constexpr double       gain_of_lower_order = 1.2;

    /// Below this local tolerance an iteration goes on to round-off, whatever the order.
    constexpr double tolerance_of_full_solves = 1e-10;

    /// Steps change by powers of 2^(1/4), so round-off in an estimate almost never alters a run.
    double
    round_down(const double factor)
    {
      constexpr double slack = 1e-9; // An exact power stays what it is.
      return std::exp2(std::floor(4 * std::log2(factor) + slack) / 4);
    }
  } // namespace

  const Scheme &
  formula_of_order(const unsigned int p)
  {
    static const std::array<Scheme, 6> formulas{{{1, 1}, {2, 2}, {3, 3}, {4, 4}, {5, 5}, {6, 6}}};
    return formulas.at(p - 1);
  }

  StepControl::StepControl(const ScaledSystem &system,
                           const TimeSettings &settings,
                           StepControlState   &state)
    : system(system)
    , settings(settings)
    , state(state)
  {
    use(settings.scheme);
  }

  void
  StepControl::use(const Scheme &scheme)
  {
    order                   = scheme.order();
    n_steps_between_changes = std::max(scheme.n_steps(), order + 1);
    error_constant          = std::abs(scheme.error_constant());
    local_tolerance         = local_tolerance_for(order);
  }

  double
  StepControl::local_tolerance_for(const unsigned int p) const
  {
    return std::max(std::pow(settings.tolerance, (p + 1.) / p), std::ldexp(round_off, int(p)));
  }

  double
  StepControl::first_step(const double duration) const
  {
    return first_time_scale * duration * std::pow(local_tolerance, 1. / (order + 1));
  }

  double
  StepControl::allowed_error() const
  {
    return local_tolerance * state.scale;
  }

  double
  StepControl::allowed_solve_error() const
  {
    const double latest = state.latest_errors.empty() ?
                            presumed_estimate :
                            std::clamp(state.latest_errors.back(), least_estimate, 1.);
    return std::min((system.is_linear ? linear_solve_share : nonlinear_solve_share * latest) *
                      allowed_error(),
                    settings.largest_solve_error * state.scale);
  }

  double
  StepControl::step_for_growth(const double rate) const
  {
    return step_for_growth(rate, order, error_constant);
  }

  double
  StepControl::step_for_growth(const double rate, const unsigned int p, const double constant) const
  {
    // The formula errs in the rate by the share C (rate step)^p.
    const double product = std::pow(local_tolerance_for(p) / constant, 1. / (p + 1));
    return round_down(std::clamp(product,
                                 settings.follows_data ? 0 : least_growth_per_step,
                                 greatest_growth_per_step) /
                      rate);
  }

  double
  StepControl::estimate(const History &history, const std::size_t n_steps)
  {
    Assert(history.values.size() >= n_steps + order + 1,
           dealii::ExcMessage("The history is too short for a difference of order p + 1."));
    std::vector<const BlockVector *> newest;
    for (std::size_t age = 0; age < n_steps; ++age)
      newest.push_back(&history.before(age));
    const std::vector<double> field_norms = system.field_norms(newest);
    system.weigh_for(field_norms);

    double scale = state.scale, largest = 0;
    for (std::size_t age = 0; age < n_steps; ++age)
      {
        scale   = std::max(scale, system.norm(history.before(age)));
        largest = std::max(largest, system.norm(history.difference(order + 1, age)));
      }
    double error = largest > 0 ? error_constant * largest / (local_tolerance * scale) : 0;

    // A kink is no error in time, and shorter steps would only resolve how it relaxes.
    if (error > 1 && state.kink > 0 &&
        largest <=
          difference_from_kink() * (settings.follows_data ? scale : system.norm(history.before(0))))
      error = state.latest_errors.empty() ? safety : std::min(state.latest_errors.back(), 1.);

    // A rejected value may be far too large. But after a solution of zero
    // nothing else gives a scale.
    if (error <= 1 || state.scale < local_tolerance * scale)
      state.scale = scale;
    system.keep_sizes(field_norms, error <= 1 ? 1 : local_tolerance);
    return error;
  }

  double
  StepControl::difference_from_kink() const
  {
    // A jump shows in p + 1 differences, with binomial weights below 2^(p-1). Its echo then fades.
    const double n_steps_since = std::max(double(state.kink_age) - order, 0.);
    return state.kink * std::exp2(order - 1 - n_steps_since);
  }

  double
  StepControl::foresee(const History &history) const
  {
    BlockVector difference = history.difference(order + 1);
    system.drop_algebraic(difference);
    system.weigh_for(system.field_norms({&history.before(0)}));
    const double size = system.norm(difference);
    return size == 0 ? 0 :
                       error_constant * size /
                         (local_tolerance * std::max(state.scale, system.norm(history.before(0))));
  }

  void
  StepControl::accept(const double error)
  {
    state.n_forced_steps = error > 1 ? state.n_forced_steps + 1 : 0;
    state.latest_errors.push_back(error);
    state.kink_age += state.kink > 0 ? 1 : 0;
    if (state.latest_errors.size() > n_steps_between_changes)
      state.latest_errors.erase(state.latest_errors.begin());
  }

  double
  StepControl::ideal_factor(const double error) const
  {
    return std::pow(safety / std::max(error, std::numeric_limits<double>::min()), 1. / (order + 1));
  }

  double
  StepControl::reduction(const double error, const unsigned int n_failures)
  {
    state.latest_errors.clear();
    Assert(n_failures > 0, dealii::ExcInternalError());
    const double at_most =
      n_failures == 1 ? first_reduction :
                        std::pow(repeated_reduction, std::min(n_failures - 1, max_reduction_power));
    return round_down(std::isfinite(error) ?
                        std::clamp(ideal_factor(error), at_most / max_further_reduction, at_most) :
                        std::min(at_most, repeated_reduction));
  }

  bool
  StepControl::may_change() const
  {
    return state.latest_errors.size() >= n_steps_between_changes;
  }

  double
  StepControl::factor_for(const unsigned int p, const double difference) const
  {
    const double error = std::abs(formula_of_order(p).error_constant()) * difference;
    return error > 0 ?
             std::pow(safety * local_tolerance_for(p) * state.scale / error, 1. / (p + 1)) :
             HUGE_VAL;
  }

  unsigned int
  StepControl::best_order(const History &history, const double rate_of_growth) const
  {
    if (!may_change() || history.values.size() < order + 3)
      return order;
    std::map<unsigned int, double> differences, steps;
    for (const unsigned int p : {order - 1, order, order + 1})
      {
        differences[p] = system.norm(history.difference(p + 1));
        steps[p] =
          std::min(factor_for(p, differences[p]) * history.step_size, settings.maximum_step);
        if (rate_of_growth > 0)
          steps[p] = std::min(
            steps[p],
            step_for_growth(rate_of_growth, p, std::abs(formula_of_order(p).error_constant())));
      }

    // Differences that grow with their order are the iteration's noise, which a high order keeps alive.
    const auto is_noisy = [&](const unsigned int p) {
      return differences[p - 1] < differences[p] &&
             local_tolerance_for(p - 1) > tolerance_of_full_solves;
    };
    if (order > least_order &&
        (is_noisy(order) || steps[order - 1] > gain_of_lower_order * steps[order]))
      return order - 1;
    return order < settings.scheme.order() && !is_noisy(order + 1) &&
               steps[order + 1] >= std::max(steps[order], history.step_size) ?
             order + 1 :
             order;
  }

  double
  StepControl::growth_with_order(const unsigned int p, const History &history, const double limit)
  {
    state.latest_errors.clear();
    return worthwhile(std::min(factor_for(p, system.norm(history.difference(p + 1))), limit));
  }

  double
  StepControl::growth(const double limit)
  {
    if (!may_change())
      return 1;
    const double error =
      *std::max_element(state.latest_errors.end() - 2, state.latest_errors.end());
    return worthwhile(std::min(ideal_factor(error), limit));
  }

  double
  StepControl::worthwhile(double factor)
  {
    factor = round_down(factor);
    if (factor < (system.is_linear ? least_linear_growth : least_nonlinear_growth))
      return 1;
    state.latest_errors.clear();
    return factor;
  }
} // namespace lbrfd
