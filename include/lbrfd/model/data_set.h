#pragma once

#include <lbrfd/model/numeric_function.h>

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace lbrfd
{
  /// A function of position that comes from a file, and is a polynomial on each of many pieces.
  class DataSet : public NumericFunction
  {
  public:
    using Place = std::array<double, 3>;

    struct Bounds
    {
      Place lower{}, upper{};
    };

    double
    derivative(const Point &point, const Orders &orders) const final
    {
      const Place x{point[0], point[1], point[2]};
      return orders == Orders() ? value(x) : slope(x, direction_of(orders));
    }

    /// Data take their extremes where their pieces meet.
    Enclosure
    bounds(const Region &x, const Orders &orders) const override;

    /// Beyond the data this is the nearest value. Several threads may call it at once.
    virtual double
    value(const Place &x) const = 0;

    /// The derivative by x_d, within a piece.
    virtual double
    slope(const Place &x, unsigned int d) const = 0;

    virtual bool
    covers(const Place &x) const = 0;

    /// The ascending values of x_d that cut a box into the pieces, or into parts of their size.
    virtual std::vector<double>
    breaks(const Bounds &box, unsigned int d) const = 0;

    /// Of the polynomials, in each direction.
    unsigned int degree = 1;

    /// Of the numbers that were read.
    std::uint32_t checksum = 0;
  };

  using DataPointer = std::shared_ptr<const DataSet>;

  /// What a subsection Data states.
  struct NamedData
  {
    std::string name, origin;
    DataPointer data;
  };
} // namespace lbrfd
