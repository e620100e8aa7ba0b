#pragma once

#include <lbrfd/algebra/vectors.h>

#include <deque>
#include <vector>

namespace lbrfd
{
  /// The latest values of the solution, oldest first, at equal steps.
  struct History
  {
    std::deque<BlockVector> values;

    double step_size = 0;

    /// The newest value belongs to origin + n_steps step_size, so rounding errors do not add up.
    double        origin  = 0;
    unsigned long n_steps = 0;

    /// The time `offset` steps after that of the newest value.
    double
    time(double offset = 0) const;

    /// The value `age` steps before the newest.
    const BlockVector &
    before(std::size_t age) const;

    /// Adds the next value, and drops the oldest beyond `capacity`.
    void
    push(const BlockVector &value, std::size_t capacity);

    /// sum_j weights_j (y_j - y_newest), where the last weight belongs to the value of age `age`.
    BlockVector
    combine_differences(const std::vector<double> &weights, std::size_t age = 0) const;

    /// The polynomial through the values nearest to time(offset), at that time.
    BlockVector
    interpolate(double offset, unsigned int degree) const;

    /// The backward difference of this order at the value of age `age`.
    BlockVector
    difference(unsigned int order, std::size_t age = 0) const;

    /// Replaces the values by `n_values` interpolated ones at another step. The newest stays.
    void
    resample(double new_step_size, std::size_t n_values, unsigned int degree);
  };
} // namespace lbrfd
