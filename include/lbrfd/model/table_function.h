#pragma once

#include <lbrfd/model/numeric_function.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace lbrfd
{
  /// The smooth function of a subsection Table: a polynomial on each piece of a grid in one or two arguments.
  class TableFunction : public NumericFunction
  {
  public:
    static constexpr unsigned int greatest_degree = 5;

    /// A table of one argument has a second of the degree 0.
    struct Axis
    {
      std::vector<double> ends;
      unsigned int        degree;
    };

    double
    derivative(const Point &point, const Orders &orders) const override;

    Enclosure
    bounds(const Region &region, const Orders &orders) const override;

    bool
    has_higher_derivatives() const override
    {
      return true;
    }

    /// Whether a point lies among the rows, or at most an overshoot beyond them. The outer polynomials go on there.
    bool
    covers(const Point &point) const;

    /// "from 0 to 1"
    std::string
    describe_range() const;

    unsigned int        n_arguments = 1;
    std::array<Axis, 2> axes;

    /// For each piece, those of the powers of its coordinates in [0, 1]. The first argument runs fastest in both.
    std::vector<double> coefficients;

    /// The corners of the rows' convex hull, anticlockwise, with both arguments scaled to [0, 1].
    std::vector<std::array<double, 2>> outline;

    /// Of the numbers that were read.
    std::uint32_t checksum = 0;
  };

  struct NamedTable
  {
    std::string                          name, origin;
    std::shared_ptr<const TableFunction> function;
  };
} // namespace lbrfd
