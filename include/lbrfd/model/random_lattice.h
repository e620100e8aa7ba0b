#pragma once

#include <lbrfd/model/extent.h>

#include <cstdint>

/// @file What the random functions share.
namespace lbrfd
{
  /// Numbers that are uniform in [0, 1), and depend on nothing but a seed, a stream and their index.
  class RandomNumbers
  {
  public:
    RandomNumbers(double seed, unsigned int stream);

    double
    operator()(std::uint64_t index) const;

    /// Those of the stream with this number within this one.
    RandomNumbers
    branch(std::uint64_t number) const;

  private:
    std::uint64_t key = 0;
  };

  constexpr unsigned int random_spline_degree = 5;
  using SplineWeights                         = std::array<double, random_spline_degree + 1>;

  /// The uniform B-splines that do not vanish at s in [0, 1), or their derivatives of an order.
  SplineWeights
  spline_weights(double s, unsigned int order);

  /// Quintic splines over a box, with nodes half a length apart. They are periodic or even across each side.
  class SplineLattice
  {
  public:
    SplineLattice(const Extent &extent, double length);

    std::int64_t
    size() const
    {
      return n_nodes[0] * n_nodes[1] * n_nodes[2];
    }

    /// A derivative in space of the spline that has `coefficient(node)`.
    template <typename Coefficient>
    double
    sum(const NumericFunction::Point  &x,
        const NumericFunction::Orders &orders,
        const Coefficient             &coefficient) const
    {
      const std::array<Line, 3> lines{
        line(0, x[0], orders[0]), line(1, x[1], orders[1]), line(2, x[2], orders[2])};
      double total = 0;
      for (unsigned int k = 0; k < lines[2].size; ++k)
        for (unsigned int j = 0; j < lines[1].size; ++j)
          for (unsigned int i = 0; i < lines[0].size; ++i)
            total += lines[2].weights[k] * lines[1].weights[j] * lines[0].weights[i] *
                     coefficient((lines[2].nodes[k] * n_nodes[1] + lines[1].nodes[j]) * n_nodes[0] +
                                 lines[0].nodes[i]);
      return total;
    }

    const Extent extent;

  private:
    /// The splines of one direction that reach a point.
    struct Line
    {
      unsigned int                                       size;
      SplineWeights                                      weights;
      std::array<std::int64_t, random_spline_degree + 1> nodes;
    };

    Line
    line(unsigned int d, double x, unsigned int order) const;

    std::array<std::int64_t, 3> n_nodes{1, 1, 1};
  };
} // namespace lbrfd
