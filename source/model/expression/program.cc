#include <lbrfd/model/expression/program.h>

#include <algorithm>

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

    void
    look_up_block(const Lookup                  &lookup,
                  const std::array<Argument, 4> &x,
                  const std::size_t              n_points,
                  double                        *results)
    {
      for (std::size_t i = 0; i < n_points; ++i)
        results[i] = lookup({x[0][i], x[1][i], x[2][i], x[3][i]});
    }
  } // namespace

  Program::Program(const Computation &given)
    : computation(optimized(given))
    , result_of_step(computation.steps.size())
  {
    for (unsigned int r = 0; r < computation.results.size(); ++r)
      result_of_step[computation.results[r]] = r;
    assign_registers();
  }

  void
  Program::assign_registers()
  {
    // Going backwards, a value takes a register at its last use and frees it where it is made.
    constexpr unsigned int    none = -1;
    std::vector<unsigned int> unused;
    register_of_step.assign(computation.steps.size(), none);
    const auto use = [&](const unsigned int step) {
      if (register_of_step[step] != none)
        return;
      if (unused.empty())
        unused.push_back(n_registers++);
      register_of_step[step] = unused.back();
      unused.pop_back();
    };

    std::for_each(computation.results.begin(), computation.results.end(), use);
    for (std::size_t s = computation.steps.size(); s-- > 0;)
      {
        const Step &step = computation.steps[s];
        unused.push_back(register_of_step[s]);
        std::for_each_n(step.operands.begin(), n_operands(step.operation), use);
      }
  }

  void
  Program::evaluate(const Arguments &arguments, const std::size_t n_points, double *values) const
  {
    struct Scratch
    {
      std::vector<Register>     registers;
      std::vector<Argument>     of_step;
      std::vector<unsigned int> varying_steps;
    };

    // In a shared library each use of a thread's variable would be a call, so its address is kept.
    thread_local Scratch of_thread;
    Scratch *volatile const scratch               = &of_thread;
    auto &[registers, of_step, varying_steps]     = *scratch;
    const auto &[steps, results, reads_direction] = computation;
    registers.resize(std::max<std::size_t>(registers.size(), n_registers));
    of_step.resize(std::max(of_step.size(), steps.size()));
    varying_steps.clear();

    for (unsigned int s = 0; s < steps.size(); ++s)
      {
        const Step &step         = steps[s];
        const auto &[a, b, c, d] = step.operands;
        bool varies =
          step.operation == Operation::variable && arguments[step.variable].values != nullptr;
        for (unsigned int o = 0; o < n_operands(step.operation); ++o)
          varies |= of_step[step.operands[o]].values != nullptr;
        if (varies)
          {
            varying_steps.push_back(s);
            of_step[s] = {registers[register_of_step[s]].values.data(), 0};
          }
        else if (step.operation == Operation::constant)
          of_step[s] = {nullptr, step.constant};
        else if (step.operation == Operation::variable)
          of_step[s] = arguments[step.variable];
        else if (step.operation == Operation::look_up)
          of_step[s] = {
            nullptr,
            step.lookup(
              {of_step[a].uniform, of_step[b].uniform, of_step[c].uniform, of_step[d].uniform})};
        else
          of_step[s] = {
            nullptr,
            compute(step.operation, of_step[a].uniform, of_step[b].uniform, of_step[c].uniform)};
      }

    for (std::size_t start = 0; start < n_points; start += block_size)
      {
        // Padding spares the last points the scalar functions, which round differently.
        const std::size_t n        = std::min(block_size, n_points - start);
        const std::size_t n_padded = (n + n_lanes - 1) / n_lanes * n_lanes;
        const bool        is_whole = n == n_padded;
        const auto of_result = [&](const std::size_t r) { return values + r * n_points + start; };
        for (const unsigned int s : varying_steps)
          {
            const Step &step         = steps[s];
            const auto &[a, b, c, d] = step.operands;
            double *const target     = is_whole && result_of_step[s] ?
                                         of_result(*result_of_step[s]) :
                                         registers[register_of_step[s]].values.data();
            if (step.operation == Operation::look_up)
              look_up_block(
                step.lookup, {of_step[a], of_step[b], of_step[c], of_step[d]}, n_padded, target);
            else if (step.operation != Operation::variable)
              compute(step.operation, {of_step[a], of_step[b], of_step[c]}, n_padded, target);
            else if (!is_whole)
              std::fill(std::copy_n(arguments[step.variable].values + start, n, target),
                        target + n_padded,
                        arguments[step.variable].values[start]);

            // A whole block of a variable is read where it is.
            of_step[s].values = step.operation == Operation::variable && is_whole ?
                                  arguments[step.variable].values + start :
                                  target;
          }
        for (std::size_t r = 0; r < results.size(); ++r)
          if (const Argument &found = of_step[results[r]]; found.values == nullptr)
            std::fill_n(of_result(r), n, found.uniform);
          else if (found.values != of_result(r))
            std::copy_n(found.values, n, of_result(r));
      }
  }

  Variables
  Program::variables() const
  {
    Variables found;
    for (const Step &step : computation.steps)
      if (step.operation == Operation::variable)
        found.push_back(step.variable);
    std::sort(found.begin(), found.end());
    return found;
  }

  std::vector<DataPointer>
  Program::data_sets() const
  {
    std::vector<DataPointer> found;
    for (const Step &step : computation.steps)
      if (const DataPointer data = std::dynamic_pointer_cast<const DataSet>(step.lookup.function);
          data && std::count(found.begin(), found.end(), data) == 0)
        found.push_back(data);
    return found;
  }
} // namespace lbrfd::symbolic
