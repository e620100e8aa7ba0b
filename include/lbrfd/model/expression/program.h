#pragma once

#include <lbrfd/model/expression/computation.h>
#include <lbrfd/model/variables.h>

#include <vector>

namespace lbrfd::symbolic
{
  /**
   * A register machine that runs each step over a block of points, so that the cost of
   * interpreting is shared and the loops vectorise. Steps that are the same at all points run
   * once for each call.
   */
  class Program
  {
  public:
    explicit Program(const Computation &computation);

    /// Writes `n_points` values of each result, one result after the other. A point's value does
    /// not depend on its place in the batch.
    void
    evaluate(const Arguments &arguments, std::size_t n_points, double *values) const;

    /// Those that the results depend on, sorted.
    Variables
    variables() const;

    /// The data that it reads, each once.
    std::vector<DataPointer>
    data_sets() const;

    const Computation &
    steps() const
    {
      return computation;
    }

  private:
    void
    assign_registers();

    Computation               computation;
    std::vector<unsigned int> register_of_step;

    /// For each step one of the results that it is, if any.
    std::vector<std::optional<unsigned int>> result_of_step;

    unsigned int n_registers = 0;
  };
} // namespace lbrfd::symbolic
