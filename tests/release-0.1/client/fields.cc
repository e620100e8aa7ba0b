#include <lbrfd/model/field.h>
#include <lbrfd/model/pointwise_field.h>

#include "check.h"
#include "ramp.h"

namespace
{
  using lbrfd::Arguments;
  using lbrfd::FieldPointer;
  using lbrfd::PointValues;
  using V = lbrfd::Variable;

  static_assert(lbrfd::component(V::x, 1) == V::y && lbrfd::component(V::x, 2) == V::z);
  static_assert(lbrfd::component(V::u_x, 1) == V::u_y && lbrfd::component(V::u_x, 2) == V::u_z);
  static_assert(lbrfd::component(V::nx, 1) == V::ny && lbrfd::component(V::nx, 2) == V::nz);

  void
  check_each_variable()
  {
    for (const V variable :
         {V::x, V::y, V::z, V::t, V::u, V::u_x, V::u_y, V::u_z, V::nx, V::ny, V::nz, V::k, V::h})
      {
        const auto index = static_cast<unsigned int>(variable);
        CHECK(index < lbrfd::n_variables);
        PointValues point;
        point.values[index] = 3;
        CHECK(point[variable] == 3);

        const FieldPointer square = lbrfd::make_field(
          [=](const PointValues &at) { return at[variable] * at[variable]; }, {variable});
        Arguments arguments;
        arguments[variable].uniform = 3;
        CHECK(square->value() == 0 && square->value(arguments) == 9);
        CHECK(near(square->derivative(variable)->value(arguments), 6, 1e-8));
      }
  }

  void
  check_a_batch()
  {
    // The given derivative is not the true one, which shows that it is the one in use.
    const FieldPointer field =
      lbrfd::make_field([](const PointValues &at) { return at[V::x] + at[V::t] * at[V::u]; },
                        {V::x, V::t, V::u},
                        {{V::u, std::make_shared<Ramp>(5)}});
    CHECK(field->depends_on(V::t) && !field->depends_on(V::y));
    CHECK(!field->is_zero() && field->derivative(V::y)->is_zero() && !field->origin().empty());

    const std::array<double, 2> x = {1, 2};
    Arguments                   arguments;
    arguments[V::x].values = x.data();
    arguments[V::t]        = lbrfd::Argument{nullptr, 3};
    arguments[V::u]        = {x.data()};
    CHECK(arguments[V::x][1] == 2 && arguments[V::t][1] == 3 && arguments[V::y][1] == 0);

    std::array<double, 2> values{};
    field->evaluate(arguments, 2, values.data());
    CHECK(values[0] == 4 && values[1] == 8);
    CHECK(field->derivative(V::u)->value(arguments) == 15);

    for (const FieldPointer &whole : {field, field->derivative(V::u)})
      {
        const lbrfd::SeparatedField parts = whole->separate();
        double                      sum   = parts.rest ? parts.rest->value(arguments) : 0;
        for (const lbrfd::SeparatedField::Product &product : parts.products)
          sum += product.in_time->value(arguments) * product.in_space->value(arguments);
        CHECK(near(sum, whole->value(arguments)));
      }
  }
} // namespace

void
check_fields()
{
  check_each_variable();
  check_a_batch();
}
