#pragma once

#include <lbrfd/model/interval.h>

#include <array>

namespace lbrfd
{
  /// A function of up to four arguments that numbers define, and no formula. It is a leaf of an expression.
  class NumericFunction
  {
  public:
    using Point  = std::array<double, 4>;
    using Orders = std::array<unsigned int, 4>;
    using Region = std::array<Interval, 4>;

    virtual ~NumericFunction() = default;

    /// The derivative of these orders by the arguments. Several threads may call it at once.
    virtual double
    derivative(const Point &point, const Orders &orders) const = 0;

    /// Bounds on that.
    virtual Enclosure
    bounds(const Region &region, const Orders &orders) const = 0;

    /// If not, the orders add up to 1 at most.
    virtual bool
    has_higher_derivatives() const
    {
      return false;
    }

  protected:
    /// That of a first derivative, or 4 for none.
    static unsigned int
    direction_of(const Orders &orders)
    {
      return std::find(orders.begin(), orders.end(), 1U) - orders.begin();
    }
  };
} // namespace lbrfd
