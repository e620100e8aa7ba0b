#include <lbrfd/equations/mixed/lifted_gradient.h>

namespace lbrfd
{
  LiftedGradient::LiftedGradient(const Forms &forms)
    : discretization(forms.discretization)
  {
    const unsigned int dim = discretization.space->dimension;
    for (unsigned int d = 0; d < dim; ++d)
      {
        matrices.push_back(std::make_shared<CellBlockMatrix>(discretization.layout));
        transposes.push_back(std::make_shared<CellBlockMatrix>(discretization.layout));
        loads.emplace_back(discretization.layout);
        for (const BoundaryCondition *boundary : forms.setting.conditions_in_force(forms.field))
          add_datum(
            loads[d], forms, *boundary, Datum::value, [d](const FaceValues &face) -> Matrix {
              return face.normals.col(d).asDiagonal() * test_values(face);
            });
      }

    const auto add = [&](Results                         &results,
                         const unsigned int               d,
                         const std::vector<unsigned int> &cells,
                         const Matrix                    &local) {
      results.add(*matrices[d], cells, local);
      results.add(*transposes[d], cells, local.transpose());
    };

    Workers workers;
    workers.cell = [&](const CellValues &cell, Results &results) {
      for (unsigned int d = 0; d < dim; ++d)
        add(results,
            d,
            {cell.cell},
            cell.integrate(
              cell.basis->values, Array::Ones(cell.weights.size()), cell.derivatives(d)));
    };
    workers.face = [&](const FaceValues &face, Results &results) {
      const Matrix jumps = face.jumps();
      Matrix       means = jumps / 2;
      means.rightCols(means.cols() / 2) *= -1;
      for (unsigned int d = 0; d < dim; ++d)
        add(results,
            d,
            {face.sides[0].cell, face.sides[1].cell},
            -face.integrate(means, face.normals.col(d), jumps));
    };
    workers.boundary = [&](const FaceValues &face, Results &results) {
      for (unsigned int d = 0; d < dim && forms.condition(face).holds_value(); ++d)
        add(results,
            d,
            {face.sides[0].cell},
            -face.integrate(test_values(face), face.normals.col(d), test_values(face)));
    };
    discretization.space->loop(workers);

    for (unsigned int d = 0; d < dim; ++d)
      {
        matrices[d]->share_equal_rows();
        transposes[d]->share_equal_rows();
      }
  }

  std::vector<Vector>
  LiftedGradient::operator()(const double t, const Vector &w) const
  {
    std::vector<Vector> gradient(matrices.size(), discretization.layout.make_vector());
    for (unsigned int d = 0; d < gradient.size(); ++d)
      {
        matrices[d]->vmult_add(gradient[d], w);
        loads[d].add_to(gradient[d], t);
        discretization.inverse_mass.vmult(gradient[d], gradient[d]);
      }
    return gradient;
  }
} // namespace lbrfd
