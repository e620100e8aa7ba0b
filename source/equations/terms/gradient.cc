#include <lbrfd/equations/terms/gradient.h>

namespace lbrfd
{
  namespace
  {
    constexpr double round_off_of_normals = 1e-13;
  } // namespace

  Gradient::Gradient(const SystemOnMesh &setting, const std::vector<bool> &is_chosen)
  {
    const Discretization &discretization = *setting.discretization;
    const unsigned int    dim            = discretization.space->dimension;
    for (unsigned int d = 0; d < dim; ++d)
      {
        matrices.push_back(std::make_shared<CellBlockMatrix>(discretization.layout));
        transposes.push_back(std::make_shared<CellBlockMatrix>(discretization.layout));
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
      // On a box most faces do not face this way.
      for (unsigned int d = 0; d < dim; ++d)
        if (!face.normals.col(d).isZero(round_off_of_normals))
          add(results,
              d,
              {face.sides[0].cell, face.sides[1].cell},
              -face.integrate(means, face.normals.col(d), jumps));
    };
    workers.boundary = [&](const FaceValues &face, Results &results) {
      const Matrix &values = face.sides[0].basis->values;
      for (unsigned int d = 0; d < dim && is_chosen[setting.part(face)]; ++d)
        add(results, d, {face.sides[0].cell}, -face.integrate(values, face.normals.col(d), values));
    };
    discretization.space->loop(workers);

    for (unsigned int d = 0; d < dim; ++d)
      {
        matrices[d]->share_equal_rows();
        transposes[d]->share_equal_rows();
      }
  }
} // namespace lbrfd
