#include <lbrfd/space/trace_basis.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  Matrix
  trace_basis(const Discretization &discretization)
  {
    // A combination whose mean square is below this share of the largest vanishes on the face.
    constexpr double round_off = 1e-10;

    if (discretization.interior_faces.empty())
      return {};
    const Discretization::InteriorFace         &face   = discretization.interior_faces[0];
    const Matrix                               &values = face.bases[0]->values;
    const Eigen::SelfAdjointEigenSolver<Matrix> means(
      values.transpose() * (face.weights / face.weights.sum()).matrix().asDiagonal() * values);
    const Array        squares = means.eigenvalues();
    const Eigen::Index n       = (squares > round_off * squares.maxCoeff()).count();
    return values * means.eigenvectors().rightCols(n) *
           squares.tail(n).rsqrt().matrix().asDiagonal();
  }
} // namespace lbrfd
