#include <lbrfd/model/expression/computation.h>

#include <algorithm>
#include <optional>

namespace lbrfd::symbolic
{
  namespace
  {
    using O = Operation;

    /// The steps that the results need, depth first. A long sum is too deep for recursion.
    Computation
    pruned(const Computation &graph)
    {
      Computation                              kept;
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
    return pruned(fused(pruned(computation)));
  }
} // namespace lbrfd::symbolic
