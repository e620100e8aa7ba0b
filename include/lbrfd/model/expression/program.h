#pragma once

#include <lbrfd/model/expression/operation.h>
#include <lbrfd/model/variables.h>

#include <array>
#include <vector>

namespace lbrfd::symbolic
{
  /// One step of a computation. Its operands are the indices of earlier steps.
  struct Step
  {
    Operation                   operation = Operation::constant;
    std::array<unsigned int, 3> operands  = {};
    double                      constant  = 0;
    Variable                    variable  = Variable::x;
  };

  /**
   * A register machine that runs each step over a block of points, so that the cost of
   * interpreting is shared and the loops vectorise. Steps that are the same at all points run
   * once for each call.
   */
  class Program
  {
  public:
    /// Keeps the steps of `graph` that step `result` needs.
    Program(const std::vector<Step> &graph, unsigned int result);

    /// As Field::evaluate(). A point's value does not depend on its place in the batch.
    void
    evaluate(const Arguments &arguments, std::size_t n_points, double *values) const;

    /// Those that the result depends on, sorted.
    Variables
    variables() const;

  private:
    void
    assign_registers();

    std::vector<Step>         steps;
    std::vector<unsigned int> register_of_step;
    unsigned int              n_registers = 0;
  };
} // namespace lbrfd::symbolic
