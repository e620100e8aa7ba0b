#include <lbrfd/equations/load.h>
#include <lbrfd/equations/plate/lifted_hessian.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/space/coefficient.h>

#include <Eigen/Cholesky>

namespace lbrfd
{
  namespace
  {
    /// The two directions of each component.
    constexpr std::array<std::array<unsigned int, 2>, 3> directions = {{{0, 0}, {1, 1}, {0, 1}}};

    /// A component of the symmetric part of g n^T, from the normal and the tangential part of g.
    Matrix
    times_normal(const FaceValues  &face,
                 const unsigned int component,
                 const Matrix      &normal_part,
                 const Matrix      &tangential_part)
    {
      if (face.normals.cols() == 1)
        return normal_part;
      const Matrix &n = face.normals;
      Matrix        t(n.rows(), 2);
      t << -n.col(1), n.col(0);
      const auto [d, e] = directions[component];
      return n.col(d).cwiseProduct(n.col(e)).asDiagonal() * normal_part +
             ((t.col(d).cwiseProduct(n.col(e)) + t.col(e).cwiseProduct(n.col(d))) / 2)
                 .asDiagonal() *
               tangential_part;
    }

    /// A component of the symmetric part of t n^T, in the mean over the edges that meet.
    double
    twist_at(const Edges::End &end, const unsigned int component)
    {
      const auto [d, e] = directions[component];
      double sum        = 0;
      for (const Edges::Unheld &edge : end.unheld)
        {
          const std::array<double, 2> &n = edge.normal, t{-n[1], n[0]};
          sum += (t[d] * n[e] + t[e] * n[d]) / 2;
        }
      return sum / end.unheld.size();
    }

    /// For each local cell, whether it is this rank's, and like all others with their faces. The
    /// first is not, as its faces go into the Hessian that serves for all.
    std::vector<bool>
    find_ordinary_cells(const SystemOnMesh &setting)
    {
      const Discretization &discretization = *setting.discretization;
      std::vector<bool>     is_ordinary(discretization.layout.n_local_cells());
      if (!discretization.space->lattice || !is_constant(*setting.system.bending.value().rigidity))
        return is_ordinary;
      for (unsigned int cell = 1; cell < discretization.layout.n_owned_cells(); ++cell)
        is_ordinary[cell] = true;
      for (const FaceValues &face : discretization.boundary_faces)
        is_ordinary[face.sides[0].cell] = false;
      return is_ordinary;
    }
  } // namespace

  LiftedHessian::LiftedHessian(const SystemOnMesh &setting)
    : edges(setting)
    , n_components(setting.discretization->space->dimension == 1 ? 1 : 3)
    , setting(setting)
    , layout(setting.discretization->layout)
  {
    const FunctionSpace &space = *setting.discretization->space;
    Assert(space.dimension <= 2 && space.degree >= 2,
           dealii::ExcMessage("These cannot be a plate's."));
    const unsigned int n       = layout.block_size;
    const auto         degrees = degrees_of_basis(space);
    for (unsigned int i = 0; i < n; ++i)
      if (const auto [x, y, z] = degrees[i];
          (space.affine || space.simplex ? x + y : std::max(x, y)) + 2 <= space.degree)
        of_low_degree.push_back(i);
    for (unsigned int c = 0; c < n_components; ++c)
      for (const unsigned int i : of_low_degree)
        lifted.push_back(c * n + i);

    const std::vector<bool> is_ordinary = find_ordinary_cells(setting);

    // By parts, so that a curved cell needs no second derivatives: -(grad u, div T) here, and the
    // rest on the faces.
    hessians.assign(std::min(layout.n_owned_cells(), space.lattice ? 1 : UINT_MAX),
                    Matrix::Zero(n_components * n, n));
    Workers workers;
    workers.cell = [&](const CellValues &cell, Results &results) {
      if (cell.cell >= hessians.size())
        return;
      std::vector<Matrix> slopes;
      for (unsigned int d = 0; d < space.dimension; ++d)
        slopes.push_back(cell.derivatives(d));
      Matrix tested(n_components * n, n);
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const Matrix half           = cell.integrate(slopes[directions[c][0]],
                                             Array::Constant(cell.weights.size(), -0.5),
                                             slopes[directions[c][1]]);
          tested.middleRows(c * n, n) = half + half.transpose();
        }
      results.defer([this, number = cell.cell, tested] { hessians[number] += tested; });
    };
    workers.face = [&](const FaceValues &face, Results &results) {
      if (is_ordinary[face.sides[0].cell] && is_ordinary[face.sides[1].cell])
        results.defer([this, face] { add_ordinary_face(face); });
      else
        add_face(face, nullptr, results);
    };
    space.loop(workers);
    for (const FaceValues &face : setting.discretization->boundary_faces)
      {
        Results results;
        add_face(face, &face, results);
        results.store();
      }
    invert_masses();
  }

  void
  LiftedHessian::add_ordinary_face(const FaceValues &face)
  {
    const auto [entry, is_new] = group_of_placements.emplace(face.placements, groups.size());
    if (is_new)
      {
        Results results;
        add_face(face, nullptr, results);
        results.store();
      }
    else
      groups[entry->second].cells.push_back({face.sides[0].cell, face.sides[1].cell});
  }

  void
  LiftedHessian::add_face(const FaceValues &face, const FaceValues *on_boundary, Results &results)
  {
    const Eigen::Index n = layout.block_size, n_low = of_low_degree.size(),
                       n_points         = face.weights.size();
    const Matrix                  along = edges.derivative(face);
    const std::vector<Edges::End> ends  = edges.unheld_ends(face);
    const Array                   ones  = Array::Ones(n_points);
    const Coefficient             stiffness(setting.system.bending.value().rigidity);
    const std::array<Array, 2>    doubled_weights =
      on_boundary != nullptr ? std::array<Array, 2>{2 * ones, 0 * ones} :
                                  stiffness.doubled_weights(face, face.arguments());

    // The jumps at the points, as functions of those of the value and of the slope.
    Matrix of_value = Matrix::Zero(n_points, 2 * n_points), of_slope = of_value;
    if (on_boundary == nullptr || setting.condition(0, face).holds_value())
      of_value.leftCols(n_points).setIdentity();
    if (on_boundary == nullptr || setting.condition(0, face).uses(Datum::normal_derivative))
      of_slope.rightCols(n_points).setIdentity();

    Faces result{{{face.sides.front().cell, face.sides.back().cell}},
                 {},
                 Matrix(2 * n_points, face.sides.size() * n),
                 Array::Zero(n_points),
                 face.thickness,
                 on_boundary};
    for (unsigned int s = 0; s < face.sides.size(); ++s)
      {
        const auto &[cell, basis, slopes] = face.sides[s];
        const double sign                 = s == 0 ? 1 : -1;
        const Array  weight               = doubled_weights[s] / 2;
        result.jumps.middleCols(s * n, n) << sign * of_value(0, 0) * basis->values,
          sign * of_slope(0, n_points) * slopes;
        result.weights += weight * stiffness.on_side(face, s, face.arguments()) * face.weights;
        Matrix &lifting = result.liftings.emplace_back();
        if (cell >= layout.n_owned_cells())
          continue;

        Matrix tested(n_components * n, n);
        lifting.resize(lifted.size(), 2 * n_points);
        const Matrix slopes_along = along * basis->values;
        const Matrix low_values   = basis->values(Eigen::all, of_low_degree);
        for (unsigned int c = 0; c < n_components; ++c)
          {
            const Matrix gradients      = times_normal(face, c, slopes, slopes_along);
            tested.middleRows(c * n, n) = face.integrate(basis->values, sign * ones, gradients);
            lifting.middleRows(c * n_low, n_low) =
              face.integrate(gradients(Eigen::all, of_low_degree), weight, of_value) -
              face.integrate(low_values, weight, times_normal(face, c, of_slope, along * of_value));
            for (const Edges::End &end : ends)
              lifting.middleRows(c * n_low, n_low) -=
                end.sign * end.extrapolation.dot(weight.matrix()) * twist_at(end, c) *
                (end.extrapolation * low_values).transpose() * (end.extrapolation * of_value);
          }
        if (cell < hessians.size())
          results.defer([this, number = cell, tested] { hessians[number] += tested; });
      }
    if (on_boundary == nullptr || !of_value.isZero() || !of_slope.isZero())
      results.defer(
        [this, result = std::move(result)]() mutable { groups.push_back(std::move(result)); });
  }

  void
  LiftedHessian::invert_masses()
  {
    const Discretization &discretization = *setting.discretization;
    const auto            by_component   = [&](Matrix &tensors) {
      const Eigen::Index size = tensors.rows() / n_components;
      return Eigen::Map<Matrix>(tensors.data(), size, tensors.size() / size);
    };
    parallel_for(hessians.size(), [&](const std::size_t cell) {
      auto columns = by_component(hessians[cell]);
      columns      = discretization.inverse_mass.block(cell) * columns;
    });
    parallel_for(groups.size(), [&](const std::size_t g) {
      for (std::size_t s = 0; s < groups[g].liftings.size(); ++s)
        if (Matrix &lifting = groups[g].liftings[s]; lifting.size() > 0)
          {
            auto columns = by_component(lifting);
            Matrix(discretization.mass->block(groups[g].cells[0][s])(of_low_degree, of_low_degree))
              .llt()
              .solveInPlace(columns);
          }
    });
  }

  LiftedHessian::Values
  LiftedHessian::operator()(const Vector &u, const std::optional<double> t) const
  {
    const GhostAccess  ghosts(u);
    const auto         unknowns = layout.by_cell(u);
    const Eigen::Index n = layout.block_size, n_jumps = groups.empty() ? 0 : groups[0].jumps.rows();
    Eigen::Index       n_faces = 0;
    for (const Faces &faces : groups)
      n_faces += faces.cells.size();

    Values values{
      Matrix(n_components * n, layout.n_owned_cells()), {}, Matrix::Zero(n_jumps, n_faces)};
    for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
      values.within_cells.col(cell).noalias() = within_cell(cell) * unknowns.col(cell);
    values.whole = values.within_cells;

    layout.ranks.together([&] {
      Eigen::VectorXd lifting;
      Eigen::Index    column = 0;
      for (const Faces &faces : groups)
        for (const auto &cells : faces.cells)
          {
            auto jumps = values.jumps.col(column++);
            for (std::size_t s = 0; s < faces.liftings.size(); ++s)
              jumps.noalias() += faces.jumps.middleCols(s * n, n) * unknowns.col(cells[s]);
            if (t && faces.on_boundary != nullptr)
              {
                const BoundaryCondition &boundary = setting.condition(0, *faces.on_boundary);
                jumps.head(n_jumps / 2).array() -=
                  finite_values(*faces.on_boundary, *boundary[Datum::value], *t);
                jumps.tail(n_jumps / 2).array() -=
                  finite_values(*faces.on_boundary, *boundary[Datum::normal_derivative], *t);
              }
            for (std::size_t s = 0; s < faces.liftings.size(); ++s)
              if (faces.liftings[s].size() > 0)
                {
                  lifting.noalias() = faces.liftings[s] * jumps;
                  for (std::size_t i = 0; i < lifted.size(); ++i)
                    values.whole(lifted[i], cells[s]) += lifting[i];
                }
          }
    });
    return values;
  }
} // namespace lbrfd
