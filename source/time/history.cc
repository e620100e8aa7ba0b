#include <lbrfd/algebra/cell_layout.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/history.h>

#include <algorithm>

namespace lbrfd
{
  double
  History::time(const double offset) const
  {
    return origin + (n_steps + offset) * step_size;
  }

  const BlockVector &
  History::before(const std::size_t age) const
  {
    AssertIndexRange(age, values.size());
    return values[values.size() - 1 - age];
  }

  void
  History::push(const BlockVector &value, const std::size_t capacity)
  {
    values.push_back(value);
    ++n_steps;
    while (values.size() > capacity)
      values.pop_front();
  }

  BlockVector
  History::combine_differences(const std::vector<double> &weights, const std::size_t age) const
  {
    Assert(age + weights.size() <= values.size(), dealii::ExcMessage("The history is too short."));

    // Differences keep a constant solution exact, however the weights were rounded.
    BlockVector sum = alike(values.back());
    for (unsigned int b = 0; b < sum.n_blocks(); ++b)
      parallel_for_pieces(
        sum.block(b).locally_owned_size(),
        entries_per_task,
        [&](const std::size_t begin, const std::size_t size) {
          const auto piece = [&](const BlockVector &y) {
            return Eigen::Map<const Eigen::VectorXd>(y.block(b).begin() + begin, size);
          };
          const auto term = [&](const std::size_t j) {
            return weights[j] *
                   (piece(before(age + weights.size() - 1 - j)) - piece(values.back()));
          };
          auto        total = owned(sum.block(b)).segment(begin, size).setZero();
          std::size_t j     = 0;
          for (; j + 3 <= weights.size(); j += 3)
            total += term(j) + term(j + 1) + term(j + 2);
          for (; j < weights.size(); ++j)
            total += term(j);
        });
    return sum;
  }

  BlockVector
  History::interpolate(const double offset, unsigned int degree) const
  {
    degree = std::min<std::size_t>(degree, values.size() - 1);
    const double age =
      std::clamp(std::round(-offset - degree / 2.), 0., values.size() - 1. - degree);

    // Lagrange's weights for the nodes 0, ..., degree.
    const double        x = offset + age + degree;
    std::vector<double> weights(degree + 1, 1.);
    for (unsigned int j = 0; j <= degree; ++j)
      for (unsigned int i = 0; i <= degree; ++i)
        if (i != j)
          weights[j] *= (x - i) / (double(j) - i);

    BlockVector y = combine_differences(weights, static_cast<std::size_t>(age));
    combine(y, {{1, &y}, {1, &values.back()}});
    return y;
  }

  BlockVector
  History::difference(const unsigned int order, const std::size_t age) const
  {
    std::vector<double> weights(order + 1, 1.);
    for (unsigned int j = 1; j <= order; ++j)
      weights[order - j] = -weights[order - j + 1] * (order - j + 1) / j;
    return combine_differences(weights, age);
  }

  void
  History::resample(const double       new_step_size,
                    const std::size_t  n_values,
                    const unsigned int degree)
  {
    Assert(new_step_size > 0 && n_values > 0, dealii::ExcInternalError());
    std::deque<BlockVector> resampled{values.back()};
    for (std::size_t age = 1; age < n_values; ++age)
      resampled.push_front(interpolate(-(age * new_step_size) / step_size, degree));
    values.swap(resampled);
    origin    = time();
    n_steps   = 0;
    step_size = new_step_size;
  }
} // namespace lbrfd
