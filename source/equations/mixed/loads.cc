#include <lbrfd/equations/mixed/loads.h>

namespace lbrfd
{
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
