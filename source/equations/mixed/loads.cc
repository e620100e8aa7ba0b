#include <lbrfd/equations/mixed/loads.h>
#include <lbrfd/exceptions.h>

#include <sstream>

namespace lbrfd
{
  Load::Load(CellLayout layout)
    : layout(std::move(layout))
  {
  }

  void
  Load::add(const SeparatedField &field, const Functional &functional)
  {
    for (const auto &[in_time, in_space] : field.products)
      functional(products.emplace_back(in_time, layout.make_vector()).second, *in_space, 0);
    if (field.rest)
      add(
        [rest = field.rest, functional](Vector &dst, const double t) { functional(dst, *rest, t); },
        field.rest->depends_on(Variable::t));
  }

  void
  Load::add(const Term &term, const bool depends_on_time)
  {
    if (depends_on_time)
      terms.push_back(term);
    else
      term(products.emplace_back(nullptr, layout.make_vector()).second, 0);
  }

  void
  Load::add_to(Vector &dst, const double t, const double factor) const
  {
    Arguments arguments;
    arguments[Variable::t].uniform = t;
    for (const auto &[in_time, vector] : products)
      {
        const double value = in_time ? in_time->value(arguments) : 1;
        if (!std::isfinite(value))
          {
            std::ostringstream message;
            message << in_time->origin() << ": the value is not finite at t = " << t;
            throw RunError(message.str());
          }
        owned(dst) += factor * value * owned(vector);
      }

    if (terms.empty())
      return;
    if (t != latest_time)
      {
        latest_time = std::numeric_limits<double>::quiet_NaN();
        latest_sum  = layout.make_vector();
        for (const Term &term : terms)
          term(latest_sum, t);
        latest_time = t;
      }
    owned(dst) += factor * owned(latest_sum);
  }

  Array
  finite_values(const FaceValues &face, const Field &field, const double t)
  {
    Array values = face.evaluate(field, face.arguments(t));
    require_finite(field, values, face.arguments(t), face.coordinates.cols());
    return values;
  }

  void
  add_datum(Load                      &load,
            const Forms               &forms,
            const BoundaryCondition   &boundary,
            const Datum                datum,
            const Forms::TestFunction &test)
  {
    load.add(
      boundary[datum]->separate(),
      [&forms, &boundary, test](Vector &dst, const Field &g, const double t) {
        forms.add_boundary_integrals(
          dst, boundary, [&](const FaceValues &face) { return finite_values(face, g, t); }, test);
      });
  }

  void
  add_penalty_data(Load &load, const Forms &forms, const BoundaryCondition &boundary)
  {
    add_datum(load, forms, boundary, Datum::value, [&forms](const FaceValues &face) -> Matrix {
      return forms.value_penalty(face).matrix().asDiagonal() * test_values(face);
    });
    if (forms.penalties.boundary_slope && !forms.penalties.boundary_slope->is_zero())
      add_datum(load,
                forms,
                boundary,
                Datum::normal_derivative,
                [&forms](const FaceValues &face) -> Matrix {
                  return forms.slope_penalty(face) * face.sides[0].normal_derivatives;
                });
  }

  Matrix
  test_values(const FaceValues &face)
  {
    return face.sides[0].basis->values;
  }
} // namespace lbrfd
