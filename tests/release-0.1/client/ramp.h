#pragma once

#include <lbrfd/model/field.h>
#include <lbrfd/model/pointwise_field.h>

/// A user's own kind of field: `slope` times t times x.
class Ramp : public lbrfd::Field
{
public:
  explicit Ramp(const double slope)
    : slope(slope)
  {
  }

  void
  evaluate(const lbrfd::Arguments &arguments,
           const std::size_t       n_points,
           double                 *values) const override
  {
    for (std::size_t q = 0; q < n_points; ++q)
      values[q] = slope * arguments[lbrfd::Variable::t][q] * arguments[lbrfd::Variable::x][q];
  }

  bool
  depends_on(const lbrfd::Variable variable) const override
  {
    return variable == lbrfd::Variable::t || variable == lbrfd::Variable::x;
  }

  bool
  is_zero() const override
  {
    return slope == 0;
  }

  lbrfd::FieldPointer
  derivative(const lbrfd::Variable variable) const override
  {
    if (!depends_on(variable))
      return std::make_shared<Ramp>(0);
    return multiple(slope,
                    variable == lbrfd::Variable::t ? lbrfd::Variable::x : lbrfd::Variable::t);
  }

  lbrfd::SeparatedField
  separate() const override
  {
    const lbrfd::SeparatedField::Product product{multiple(slope, lbrfd::Variable::t),
                                                 multiple(1, lbrfd::Variable::x)};
    return {{product}, nullptr};
  }

  std::string
  origin() const override
  {
    return "the ramp";
  }

private:
  static lbrfd::FieldPointer
  multiple(const double factor, const lbrfd::Variable variable)
  {
    return lbrfd::make_field([=](const lbrfd::PointValues &at) { return factor * at[variable]; },
                             {variable});
  }

  double slope;
};
