#include <lbrfd/model/expression/computation.h>
#include <lbrfd/model/variables.h>

#include <algorithm>
#include <optional>

namespace lbrfd::symbolic
{
  namespace
  {
    using O = Operation;

    /// Added to the slopes. It is below the round-off of a slope of order 1, yet its 20th power is a number. The
    /// factors make it unlikely that round-off cancels it, or that two slopes are alike.
    constexpr double slope_nudge = 1.2345678e-15, nudge_between_slopes = 0.137;

    bool
    is_slope(const Step &step)
    {
      const auto part =
        step.operation == O::variable ? as_field_variable(step.variable) : std::nullopt;
      return part && part->direction;
    }

    /// Whether a step divides by something that vanishes with the slopes, or takes its angle, logarithm or power.
    bool
    reads_direction(const Computation &computation)
    {
      std::vector<bool> vanishes;
      for (const Step &step : computation.steps)
        {
          const auto is_zero = [&](const unsigned int o) {
            return o < n_operands(step.operation) && vanishes[step.operands[o]];
          };
          const bool a = is_zero(0), b = is_zero(1);
          const O    operation = step.operation;
          if ((operation == O::divide && b) || (operation == O::atan2 && a && b) ||
              ((operation == O::log || operation == O::power) && a))
            return true;
          const bool keeps_zero = operation == O::identity || operation == O::sqrt ||
                                  operation == O::abs || operation == O::sin ||
                                  operation == O::tanh || operation == O::divide;
          vanishes.push_back(is_slope(step) || (keeps_zero && a) ||
                             (operation == O::multiply && (a || b)) ||
                             (a && b && operation < O::less));
        }
      return false;
    }

    Computation
    with_nudged_slopes(const Computation &given)
    {
      Computation               nudged{{}, {}, true};
      std::vector<unsigned int> position;
      for (Step step : given.steps)
        {
          for (unsigned int o = 0; o < n_operands(step.operation); ++o)
            step.operands[o] = position[step.operands[o]];
          const unsigned int own = nudged.steps.size();
          nudged.steps.push_back(step);
          if (is_slope(step))
            {
              const double factor =
                1 + std::fmod(nudge_between_slopes * static_cast<unsigned int>(step.variable), 1.);
              nudged.steps.push_back({O::constant, {}, factor * slope_nudge});
              nudged.steps.push_back({O::add, {own, own + 1}});
            }
          position.push_back(nudged.steps.size() - 1);
        }
      for (const unsigned int result : given.results)
        nudged.results.push_back(position[result]);
      return nudged;
    }

    /// The steps that the results need, depth first. A long sum is too deep for recursion.
    Computation
    pruned(const Computation &graph)
    {
      Computation                              kept{{}, {}, graph.reads_direction};
      std::vector<std::optional<unsigned int>> position(graph.steps.size());
      for (const unsigned int result : graph.results)
        {
          for (std::vector<unsigned int> path = {result}; !position[result];)
            {
              Step       step  = graph.steps[path.back()];
              const auto first = step.operands.begin();
              const auto last  = first + n_operands(step.operation);
              const auto missing =
                std::find_if(first, last, [&](const unsigned int i) { return !position[i]; });
              if (missing != last)
                {
                  path.push_back(*missing);
                  continue;
                }
              std::transform(
                first, last, first, [&](const unsigned int i) { return *position[i]; });
              position[path.back()] = kept.steps.size();
              kept.steps.push_back(step);
              path.pop_back();
            }
          kept.results.push_back(*position[result]);
        }
      return kept;
    }

    /// The one operation for `outer`, if its first or its second operand is the result of `inner`.
    std::optional<Operation>
    fusion(const Operation outer, const Operation inner, const bool is_first)
    {
      if (outer == O::add && inner == O::multiply)
        return O::product_plus;
      if (outer == O::add && inner == O::add)
        return O::sum_plus;
      if (outer == O::subtract && inner == O::multiply)
        return is_first ? O::product_minus : O::minus_product;
      if (outer == O::multiply && inner == O::multiply)
        return O::product_times;
      if (outer == O::multiply && inner == O::add)
        return O::sum_times;
      if (outer == O::multiply && inner == O::subtract)
        return O::difference_times;
      return {};
    }

    Computation
    fused(Computation computation)
    {
      std::vector<unsigned int> n_uses(computation.steps.size());
      for (const Step &step : computation.steps)
        for (unsigned int o = 0; o < n_operands(step.operation); ++o)
          ++n_uses[step.operands[o]];
      for (const unsigned int result : computation.results)
        ++n_uses[result];

      // The second operand comes first, as the compiler puts there what varies most.
      for (Step &step : computation.steps)
        for (const unsigned int o : {1, 0})
          {
            const Step &inner     = computation.steps[step.operands[o]];
            const auto  operation = fusion(step.operation, inner.operation, o == 0);
            if (operation && n_uses[step.operands[o]] == 1)
              step = {*operation, {inner.operands[0], inner.operands[1], step.operands[1 - o]}};
          }
      return computation;
    }
  } // namespace

  Computation
  optimized(const Computation &computation)
  {
    const Computation needed = pruned(computation);
    return pruned(fused(reads_direction(needed) ? with_nudged_slopes(needed) : needed));
  }
} // namespace lbrfd::symbolic
