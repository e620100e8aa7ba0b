#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/jump_indicator.h>

#include <Eigen/LU>
#include <Eigen/QR>

namespace lbrfd
{
  namespace
  {
    /// So many faces are worth a task.
    constexpr std::size_t faces_per_task = 256;

    /// The projections of the derivatives of u within the cells, from the direction `first` to
    /// before `end`.
    std::vector<Vector>
    cell_derivatives(const Discretization &discretization,
                     const Vector         &u,
                     const unsigned int    first,
                     const unsigned int    end)
    {
      std::vector<Vector> derivatives(end - first, discretization.layout.make_vector());
      discretization.for_each_batch(0, [&](const Batch &batch) {
        const std::vector<Array> gradient = batch.gradient(u, first, end);
        for (unsigned int d = first; d < end; ++d)
          batch.add_integrals(derivatives[d - first], gradient[d - first]);
      });
      for (Vector &derivative : derivatives)
        {
          discretization.inverse_mass.vmult(derivative, derivative);
          derivative.update_ghost_values();
        }
      return derivatives;
    }
    /// JumpIndicator::to_modes, and the degree that each mode takes from the
    /// polynomials across the face.
    template <int face_dim>
    Matrix
    face_modes(const FunctionSpace &space, std::vector<unsigned int> &degrees)
    {
      const auto rule = gauss_rule<face_dim>(n_gauss_points(space.degree), space.simplex);
      const Eigen::Map<const Array> weights(rule.get_weights().data(), rule.size());
      Matrix                        roots = (weights / weights.sum()).sqrt().matrix().asDiagonal();
      if (!space.affine && !space.simplex)
        {
          degrees.assign(rule.size(), 0);
          return roots;
        }

      // A simplex narrows away from the face, which gives a mode back about half of its degree.
      Matrix monomials(rule.size(), rule.size());
      for (unsigned int total = 0; total <= space.degree; ++total)
        for (unsigned int second = 0; second <= (face_dim == 2 ? total : 0); ++second)
          {
            for (unsigned int q = 0; q < rule.size(); ++q)
              monomials(q, degrees.size()) = std::pow(rule.point(q)[0] - 0.5, total - second) *
                                             std::pow(rule.point(q)[face_dim - 1] - 0.5, second);
            degrees.push_back(space.simplex ? total / 2 : total);
          }
      const Matrix Q =
        Matrix(roots * monomials.leftCols(degrees.size())).householderQr().householderQ();
      return Q.leftCols(degrees.size()).transpose() * roots;
    }

    /**
     * |e'|^2 / |e|^2 on (0, 1). An elliptic equation's error is the integral of Legendre's
     * polynomial of degree k. For k = 1 that has a mean, which no jump shows, and what remains has
     * the ratio 60. Errors between these two are the rule.
     */
    double
    slope_over_value(const unsigned int degree)
    {
      return degree == 1 ? std::sqrt(10. * 60) : 2. * (2 * degree - 1) * (2 * degree + 3);
    }

    Eigen::Matrix3d
    weights_for_degree(const unsigned int degree)
    {
      // The orthonormal Legendre polynomials and their first two derivatives at 1.
      Eigen::Matrix3d gram = Eigen::Matrix3d::Zero();
      for (unsigned int i = 0; i <= degree; ++i)
        {
          const double          m = i * (i + 1.);
          const Eigen::Vector3d traces(1, m, m * (m - 2) / 2);
          gram += (2 * i + 1) * traces * traces.transpose();
        }

      // Two equal cells correct the even derivatives by an odd function, and the odd one
      // by an even function.
      gram(0, 1) = gram(1, 0) = gram(1, 2) = gram(2, 1) = 0;
      if (degree == 1)
        return Eigen::Vector3d(1 / gram(0, 0), 1 / gram(1, 1), 0).asDiagonal();
      return gram.inverse();
    }
  } // namespace

  JumpIndicator::JumpIndicator(const Discretization &discretization)
    : discretization(discretization)
    , degree(discretization.space->degree)
    , extent_over_depth(discretization.space->simplex ? discretization.space->dimension : 1)
  {
    const FunctionSpace      &space = *discretization.space;
    std::vector<unsigned int> degrees(space.dimension == 1 ? 1 : 0);
    to_modes = space.dimension == 1 ?
                 Matrix::Ones(1, 1) :
                 (space.dimension == 2 ? face_modes<1> : face_modes<2>)(space, degrees);
    for (const unsigned int along_face : degrees)
      weights.push_back(weights_for_degree(degree + 1 - along_face));
    for (const auto &face : discretization.interior_faces)
      for (const auto &basis : face.bases)
        if (modes_of_basis.count(basis.get()) == 0)
          modes_of_basis[basis.get()] = to_modes * basis->values;
  }

  double
  JumpIndicator::least_square(const Jumps &jumps, const double depth) const
  {
    const double h   = extent_over_depth * depth;
    double       sum = 0;
    for (std::size_t mode = 0; mode < weights.size(); ++mode)
      {
        const Eigen::Vector3d scaled(jumps(mode, 0), h * jumps(mode, 1), h * h * jumps(mode, 2));
        sum += scaled.dot(weights[mode] * scaled);
      }
    return h * sum;
  }

  void
  JumpIndicator::add(Squares           &squares,
                     const unsigned int cell,
                     const double       square,
                     const double       depth) const
  {
    if (cell >= squares.values.size())
      return;
    squares.values[cell] += square;
    squares.slopes[cell] +=
      square * slope_over_value(degree) / std::pow(extent_over_depth * depth, 2);
  }

  JumpIndicator::Squares
  JumpIndicator::operator()(const Vector &u, const Kinks &kinks) const
  {
    const CellLayout  &layout = discretization.layout;
    const unsigned int dim    = discretization.space->dimension;

    // The normals of a lattice lie along the axes, so it needs no mixed derivatives.
    const std::vector<Vector>        gradient = cell_derivatives(discretization, u, 0, dim);
    std::vector<std::vector<Vector>> hessian;
    for (unsigned int d = 0; d < dim; ++d)
      hessian.push_back(cell_derivatives(
        discretization, gradient[d], d, discretization.space->lattice ? d + 1 : dim));
    const GhostAccess ghosts(u);

    const auto     &faces = discretization.interior_faces;
    Eigen::Array2Xd of_sides(2, faces.size());
    parallel_for_pieces(
      faces.size(), faces_per_task, [&](const std::size_t begin, const std::size_t size) {
        Eigen::MatrixX3d along_normal(layout.block_size, 3), jumps;
        for (std::size_t f = begin; f < begin + size; ++f)
          {
            const auto &face = faces[f];
            jumps.setZero(to_modes.rows(), 3);
            for (const unsigned int s : {0, 1})
              {
                const auto of_cell = [&](const Vector &vector) {
                  return layout.by_cell(vector).col(face.cells[s]);
                };
                along_normal.setZero().col(0) = of_cell(u);
                for (unsigned int d = 0; d < dim; ++d)
                  for (unsigned int e = 0; e < hessian[d].size() && face.normal[d] != 0; ++e)
                    {
                      if (e == 0)
                        along_normal.col(1) += face.normal[d] * of_cell(gradient[d]);
                      along_normal.col(2) += (e == 0 ? 1 : 2) * face.normal[d] *
                                             face.normal[d + e] * of_cell(hessian[d][e]);
                    }
                const Matrix &table = modes_of_basis.at(face.bases[s].get());
                for (unsigned int order = 0; order < 3; ++order)
                  jumps.col(order).noalias() +=
                    (s == 0 ? 1. : -1.) * (table * along_normal.col(order));
              }

            // The weights of a face between two ranks are halved.
            jumps *=
              std::sqrt(face.weights.sum() * face.h *
                        (std::max(face.cells[0], face.cells[1]) < layout.n_owned_cells() ? 1 : 2));
            if (!kinks.is_kink.empty() && kinks.is_kink[f])
              jumps.rightCols(kinks.value_jumps_too ? 3 : 2).setZero();
            // Each of two equal cells takes half of a jump. Else they share it as their errors
            // will, by h^(k+1).
            const double share =
              1 / (1 + std::pow(face.depths[1] / face.depths[0], 2 * degree + 2));
            of_sides(0, f) = share / 2 * least_square(jumps, face.depths[0]);
            of_sides(1, f) = (1 - share) / 2 * least_square(jumps, face.depths[1]);
          }
      });

    Squares squares{Array::Zero(layout.n_owned_cells()), Array::Zero(layout.n_owned_cells())};
    for (std::size_t f = 0; f < faces.size(); ++f)
      for (const unsigned int s : {0, 1})
        add(squares, faces[f].cells[s], of_sides(s, f), faces[f].depths[s]);
    return squares;
  }

  void
  JumpIndicator::add_misfit(Squares          &squares,
                            const FaceValues &face,
                            const Array      &misfit,
                            const bool        is_of_slope) const
  {
    Jumps modes                    = Jumps::Zero(to_modes.rows(), 3);
    modes.col(is_of_slope ? 1 : 0) = to_modes * misfit.matrix() * std::sqrt(face.weights.sum());
    add(squares, face.sides[0].cell, least_square(modes, face.depths[0]), face.depths[0]);
  }

  double
  share_of_highest_degree(const FunctionSpace &space, const Vector &u)
  {
    const Eigen::VectorXd squares =
      space.layout.by_cell(u).leftCols(space.layout.n_owned_cells()).rowwise().squaredNorm();
    const auto degrees = degrees_of_basis(space);
    double     sums[2] = {0, squares.sum()};
    for (std::size_t i = 0; i < degrees.size(); ++i)
      if (degrees[i][0] + degrees[i][1] + degrees[i][2] >= space.degree)
        sums[0] += squares[i];
    space.layout.ranks.sum(sums, 2);
    return sums[1] > 0 ? std::sqrt(sums[0] / sums[1]) : 0;
  }
} // namespace lbrfd
