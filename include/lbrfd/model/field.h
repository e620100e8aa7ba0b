#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace lbrfd
{
  /// What a coefficient or a datum may depend on. `k` and `h` are for penalties.
  enum class Variable
  {
    x,
    y,
    z,
    t,
    u,
    u_x,
    u_y,
    u_z,
    nx,
    ny,
    nz,
    k,
    h
  };

  constexpr unsigned int n_variables = static_cast<unsigned int>(Variable::h) + 1;

  /// Component `d` of the vector that starts at `first`: `x`, `u_x` or `nx`.
  constexpr Variable
  component(const Variable first, const unsigned int d)
  {
    return static_cast<Variable>(static_cast<unsigned int>(first) + d);
  }

  /// The value of a model's field, counted from 0 in the order of the parameter
  /// file. The first is `u`.
  constexpr Variable
  value_of_field(const unsigned int field)
  {
    return field == 0 ? Variable::u : static_cast<Variable>(n_variables + 4 * (field - 1));
  }

  /// The derivative of that field in the direction `d`.
  constexpr Variable
  slope_of_field(const unsigned int field, const unsigned int d)
  {
    return component(value_of_field(field), 1 + d);
  }

  /// The value of one variable at a batch of points.
  struct Argument
  {
    /// One value for each point or, if null, `uniform` at all of them.
    const double *values  = nullptr;
    double        uniform = 0;

    double
    operator[](const std::size_t point) const
    {
      return values != nullptr ? values[point] : uniform;
    }
  };

  /// The values of all variables at a batch of points. Those not set are zero.
  class Arguments
  {
  public:
    Argument &
    operator[](const Variable variable)
    {
      const auto index = static_cast<unsigned int>(variable);
      if (index < n_variables)
        return arguments[index];
      if (index - n_variables >= of_further_fields.size())
        of_further_fields.resize(index - n_variables + 1);
      return of_further_fields[index - n_variables];
    }

    const Argument &
    operator[](const Variable variable) const
    {
      static constexpr Argument zero;
      const auto                index = static_cast<unsigned int>(variable);
      return index < n_variables ? arguments[index] :
             index - n_variables < of_further_fields.size() ?
                                   of_further_fields[index - n_variables] :
                                   zero;
    }

    /// The arguments of one point, as uniform values.
    Arguments
    at(const std::size_t point) const
    {
      Arguments result = *this;
      for (Argument &argument : result.arguments)
        argument = {nullptr, argument[point]};
      for (Argument &argument : result.of_further_fields)
        argument = {nullptr, argument[point]};
      return result;
    }

  private:
    std::array<Argument, n_variables> arguments;
    std::vector<Argument>             of_further_fields;
  };

  class Field;
  using FieldPointer = std::shared_ptr<const Field>;

  /// A field written as `sum_i in_time_i(t) in_space_i(x) + rest(x, t, u, ...)`.
  struct SeparatedField
  {
    struct Product
    {
      FieldPointer in_time;
      FieldPointer in_space;
    };
    std::vector<Product> products;

    /// Null if the products are the whole field.
    FieldPointer rest;
  };

  /// A scalar function of the variables, evaluated many points at a time.
  class Field
  {
  public:
    virtual ~Field() = default;

    /// Writes `n_points` values. Several threads may call this at once.
    virtual void
    evaluate(const Arguments &arguments, std::size_t n_points, double *values) const = 0;

    virtual bool
    depends_on(Variable variable) const = 0;

    /// True only if the field is known to vanish identically.
    virtual bool
    is_zero() const = 0;

    virtual FieldPointer
    derivative(Variable variable) const = 0;

    /// Splits off the terms whose integrals can be computed once for all times.
    virtual SeparatedField
    separate() const = 0;

    /// Where the field came from, for messages: "plate.prm:12: Equation/Source".
    virtual std::string
    origin() const = 0;

    /// The value at one point.
    double
    value(const Arguments &arguments = {}) const
    {
      double result = 0;
      evaluate(arguments, 1, &result);
      return result;
    }
  };
} // namespace lbrfd
