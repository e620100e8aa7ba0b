#include <lbrfd/model/expression/program.h>

#include <algorithm>
#include <optional>

namespace lbrfd::symbolic
{
  namespace
  {
    /// A dozen registers of this many points stay in the first-level cache.
    constexpr std::size_t block_size = 32 * n_lanes;

    struct alignas(64) Register
    {
      std::array<double, block_size> values;
    };
  } // namespace

  Program::Program(const std::vector<Step> &graph, const unsigned int result)
  {
    // Depth first, which keeps few values alive. A long sum is too deep for recursion.
    std::vector<std::optional<unsigned int>> position(graph.size());
    std::vector<unsigned int>                path = {result};
    while (!path.empty())
      {
        Step       step  = graph[path.back()];
        const auto first = step.operands.begin();
        const auto last  = first + n_operands(step.operation);
        const auto missing =
          std::find_if(first, last, [&](const unsigned int i) { return !position[i]; });
        if (missing != last)
          path.push_back(*missing);
        else
          {
            std::transform(first, last, first, [&](const unsigned int i) { return *position[i]; });
            position[path.back()] = steps.size();
            steps.push_back(step);
            path.pop_back();
          }
      }
    assign_registers();
  }

  void
  Program::assign_registers()
  {
    // Going backwards, a value takes a register at its last use and frees it where it is made.
    constexpr unsigned int    none = -1;
    std::vector<unsigned int> unused;
    register_of_step.assign(steps.size(), none);
    register_of_step.back() = n_registers++;
    for (std::size_t s = steps.size(); s-- > 0;)
      {
        unused.push_back(register_of_step[s]);
        for (unsigned int o = 0; o < n_operands(steps[s].operation); ++o)
          if (unsigned int &assigned = register_of_step[steps[s].operands[o]]; assigned == none)
            {
              if (unused.empty())
                unused.push_back(n_registers++);
              assigned = unused.back();
              unused.pop_back();
            }
      }
  }

  void
  Program::evaluate(const Arguments &arguments, const std::size_t n_points, double *values) const
  {
    struct Scratch
    {
      std::vector<Register>     registers;
      std::vector<Argument>     results;
      std::vector<unsigned int> varying_steps;
    };

    // In a shared library each use of a thread's variable would be a call, so its address is kept.
    thread_local Scratch of_thread;
    Scratch *volatile const scratch           = &of_thread;
    auto &[registers, results, varying_steps] = *scratch;
    registers.resize(std::max<std::size_t>(registers.size(), n_registers));
    results.resize(std::max(results.size(), steps.size()));
    varying_steps.clear();

    for (unsigned int s = 0; s < steps.size(); ++s)
      {
        const Step &step      = steps[s];
        const auto &[a, b, c] = step.operands;
        bool varies =
          step.operation == Operation::variable && arguments[step.variable].values != nullptr;
        for (unsigned int o = 0; o < n_operands(step.operation); ++o)
          varies |= results[step.operands[o]].values != nullptr;
        if (varies)
          {
            varying_steps.push_back(s);
            results[s] = {registers[register_of_step[s]].values.data(), 0};
          }
        else if (step.operation == Operation::constant)
          results[s] = {nullptr, step.constant};
        else if (step.operation == Operation::variable)
          results[s] = arguments[step.variable];
        else
          results[s] = {
            nullptr,
            compute(step.operation, results[a].uniform, results[b].uniform, results[c].uniform)};
      }

    const Argument result = results[steps.size() - 1];
    if (result.values == nullptr)
      {
        std::fill_n(values, n_points, result.uniform);
        return;
      }

    for (std::size_t start = 0; start < n_points; start += block_size)
      {
        // Padding spares the last points the scalar functions, which round differently.
        const std::size_t n        = std::min(block_size, n_points - start);
        const std::size_t n_padded = (n + n_lanes - 1) / n_lanes * n_lanes;
        for (const unsigned int s : varying_steps)
          {
            const Step &step       = steps[s];
            const auto &[a, b, c]  = step.operands;
            const bool    is_whole = n == n_padded;
            double *const target =
              is_whole && s + 1 == steps.size() && step.operation != Operation::variable ?
                values + start :
                registers[register_of_step[s]].values.data();
            if (step.operation != Operation::variable)
              compute(step.operation, {results[a], results[b], results[c]}, n_padded, target);
            else if (!is_whole)
              std::fill(std::copy_n(arguments[step.variable].values + start, n, target),
                        target + n_padded,
                        arguments[step.variable].values[start]);

            // A whole block of a variable is read where it is.
            results[s].values = step.operation == Operation::variable && is_whole ?
                                  arguments[step.variable].values + start :
                                  target;
          }
        if (const double *found = results[steps.size() - 1].values; found != values + start)
          std::copy_n(found, n, values + start);
      }
  }

  Variables
  Program::variables() const
  {
    Variables found;
    for (const Step &step : steps)
      if (step.operation == Operation::variable)
        found.push_back(step.variable);
    std::sort(found.begin(), found.end());
    return found;
  }
} // namespace lbrfd::symbolic
