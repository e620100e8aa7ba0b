#include <lbrfd/algebra/lanes.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  Discretization::Discretization(std::shared_ptr<const FunctionSpace> function_space,
                                 const Scrutiny                      &scrutiny)
    : space(std::move(function_space))
    , layout(space->layout)
    , scrutiny(scrutiny)
    , fine_rule(*space)
  {
    const unsigned int dim         = space->dimension;
    points_per_cell                = std::lround(std::pow(n_gauss_points(space->degree), dim));
    const unsigned int n_jacobians = space->affine ? 1 : points_per_cell;
    coordinates.resize(std::size_t(layout.n_owned_cells()) * points_per_cell, dim);
    weights.resize(space->lattice ? std::size_t(cells_per_batch()) * points_per_cell :
                                    coordinates.rows());
    inverse_jacobians.resize(std::size_t(layout.n_owned_cells()) * n_jacobians, dim * dim);

    if (TensorBasis::suits(*space))
      tensor_basis.emplace(*space);

    Array   measures(layout.n_owned_cells());
    Workers workers;
    workers.cell = [&](const CellValues &cell, Results &) {
      measures[cell.cell] =
        (cell.weights / cell.coordinates.col(0).array().unaryExpr(
                          [&](const double x) { return space->radial_weight(x); }))
          .sum();
      const std::size_t first = std::size_t(cell.cell) * points_per_cell;
      if (!space->lattice)
        weights.segment(first, points_per_cell) = cell.weights;
      else if (cell.cell == 0)
        weights = (cell.weights * (space->lattice->cell_volume() / cell.weights.sum()))
                    .replicate(cells_per_batch(), 1);
      coordinates.middleRows(first, points_per_cell) = cell.coordinates;
      inverse_jacobians.middleRows(std::size_t(cell.cell) * n_jacobians, n_jacobians) =
        cell.inverse_jacobians.topRows(n_jacobians);
      if (cell.cell > 0)
        return;
      basis            = cell.basis;
      transposed_basis = *basis;
      transposed_basis.values.transposeInPlace();
      for (Matrix &gradient : transposed_basis.gradients)
        gradient.transposeInPlace();
    };
    workers.face = [&](const FaceValues &face, Results &results) {
      // A face between two ranks is seen by both.
      const double share =
        std::max(face.sides[0].cell, face.sides[1].cell) < layout.n_owned_cells() ? 1 : 0.5;
      InteriorFace kept{{face.sides[0].cell, face.sides[1].cell},
                        {face.sides[0].basis, face.sides[1].basis},
                        share * face.weights / face.h,
                        face.h,
                        face.thickness,
                        face.depths,
                        {}};
      std::copy_n(
        face.normals.colwise().sum().normalized().eval().data(), dim, kept.normal.begin());
      results.defer([this, kept] { interior_faces.push_back(kept); });
    };
    workers.boundary = [&](const FaceValues &face, Results &results) {
      results.defer([this, face] { boundary_faces.push_back(face); });
    };
    space->loop(workers);

    for_each_batch(0, [&](const Batch &batch) {
      if (Eigen::Index q = 0; !(batch.weights().minCoeff(&q) > 0))
        throw InputError("the mesh has a cell that is turned inside out at " +
                         describe_point(batch.arguments, q, dim));
    });

    mass            = std::make_shared<BlockDiagonal>(make_mass());
    inverse_mass    = mass->inverse();
    one             = project(*constant_field(1), 0);
    basis_integrals = one;
    mass->vmult(basis_integrals, one);
    volume      = one * basis_integrals;
    width       = std::pow(layout.ranks.sum(measures.sum()), 1. / dim);
    cell_widths = measures.pow(1. / dim);
  }

  BlockDiagonal
  Discretization::make_mass() const
  {
    if (!space->has_even_weights())
      return weighted_mass(Array::Ones(weights.size()));

    // The basis is orthonormal on the unit cell.
    Array multiples(layout.n_owned_cells());
    for (unsigned int cell = 0; cell < multiples.size(); ++cell)
      multiples[cell] = space->lattice ?
                          space->lattice->cell_volume() :
                          (weights.segment(std::size_t(cell) * points_per_cell, points_per_cell) *
                           basis->values.col(0).array().square())
                            .sum();
    return BlockDiagonal::of_multiples(layout, multiples);
  }

  unsigned int
  Discretization::cells_per_batch() const
  {
    // Some arrays of so many points fit the first cache. Whole Lanes waste no work.
    constexpr unsigned int points_per_batch = 1536;
    return std::max(1U, points_per_batch / points_per_cell / cells_per_lanes) * cells_per_lanes;
  }

  void
  Discretization::for_each_batch(const double t, const std::function<void(Batch &)> &work) const
  {
    layout.ranks.together([&] {
      parallel_for_pieces(layout.n_owned_cells(),
                          cells_per_batch(),
                          [&](const std::size_t first_cell, const std::size_t n_cells) {
                            Batch batch(*this, first_cell, n_cells, t);
                            work(batch);
                          });
    });
  }

  Matrix
  Discretization::collect(const double                                  t,
                          const unsigned int                            n_results,
                          const std::function<void(Batch &, double *)> &work) const
  {
    // A rank without cells gets one column of zeros.
    Matrix results = Matrix::Zero(
      n_results,
      std::max(1U, (layout.n_owned_cells() + cells_per_batch() - 1) / cells_per_batch()));
    for_each_batch(t, [&](Batch &batch) {
      work(batch, results.col(batch.first_cell / cells_per_batch()).data());
    });
    return results;
  }

  Matrix
  Discretization::tabulate(const double                                            t,
                           const unsigned int                                      n_results,
                           const std::function<void(Batch &, Eigen::Ref<Matrix>)> &work) const
  {
    Matrix results(coordinates.rows(), n_results);
    for_each_batch(t, [&](Batch &batch) {
      work(batch,
           results.middleRows(std::size_t(batch.first_cell) * points_per_cell,
                              batch.weights().size()));
    });
    return results;
  }

  void
  Discretization::add_integrals(Vector &dst, const Field &field, const double t) const
  {
    for_each_batch(t,
                   [&](const Batch &batch) { batch.add_integrals(dst, batch.integrand(field)); });
  }

  BlockDiagonal
  Discretization::weighted_mass(const Field &field) const
  {
    const Matrix weight = tabulate(0, 1, [&](const Batch &batch, Eigen::Ref<Matrix> results) {
      results = sample(field, batch.arguments, results.rows());
    });
    return weighted_mass(weight.col(0).array());
  }

  BlockDiagonal
  Discretization::weighted_mass(const Eigen::Ref<const Array>    &weight,
                                const std::optional<unsigned int> d) const
  {
    AssertDimension(weight.size(), coordinates.rows());
    return {
      layout, [&](const unsigned int cell) -> Matrix {
        const std::size_t first  = std::size_t(cell) * points_per_cell;
        const Array       factor = weight.segment(first, points_per_cell) *
                             weights.segment(space->lattice ? 0 : first, points_per_cell);
        if (!d)
          return basis->values.transpose() * Matrix(factor.matrix().asDiagonal() * basis->values);

        CellValues values;

        values.basis = basis;
        if (space->affine)
          values.inverse_jacobians = inverse_jacobians.row(cell).replicate(points_per_cell, 1);
        else
          values.inverse_jacobians = inverse_jacobians.middleRows(first, points_per_cell);
        return basis->values.transpose() *
               Matrix(factor.matrix().asDiagonal() * values.derivatives(*d));
      }};
  }

  Array
  Discretization::cell_means(const Field &field, const State &state) const
  {
    Array means(layout.n_owned_cells());
    for_each_batch(state.t, [&](Batch &batch) {
      means.segment(batch.first_cell, batch.n_cells) =
        batch.cell_means(batch.evaluate(field, state.y));
    });
    return means;
  }

  Array
  Discretization::cell_volumes() const
  {
    return layout.by_cell(one)
      .cwiseProduct(layout.by_cell(basis_integrals))
      .leftCols(layout.n_owned_cells())
      .colwise()
      .sum()
      .transpose();
  }

  Vector
  Discretization::slope(const Vector &u, const unsigned int d) const
  {
    Vector result = layout.make_vector();
    for_each_batch(
      0, [&](const Batch &batch) { batch.add_integrals(result, batch.gradient(u, d, d + 1)[0]); });
    inverse_mass.vmult(result, result);
    return result;
  }

  double
  Discretization::mean(const Vector &u) const
  {
    return dot(basis_integrals, u) / volume;
  }

  std::vector<Box>
  Discretization::cell_bounds() const
  {
    const std::vector<Coordinates> corners  = unit_vertices(space->dimension, space->simplex);
    const Matrix                   vertices = space->map_points(corners);
    std::vector<Box>               all(layout.n_owned_cells(), Box(4, {0, 0}));
    for (std::size_t cell = 0; cell < all.size(); ++cell)
      for (unsigned int d = 0; d < space->dimension; ++d)
        {
          const auto outer = vertices.col(d).segment(cell * corners.size(), corners.size());
          const auto inner = coordinates.col(d).segment(cell * points_per_cell, points_per_cell);
          all[cell][d]     = {std::min(outer.minCoeff(), inner.minCoeff()),
                              std::max(outer.maxCoeff(), inner.maxCoeff())};
        }
    return all;
  }

  Box
  Discretization::bounds() const
  {
    const std::vector<Box> cells = cell_bounds();
    Box                    whole(4, {HUGE_VAL, -HUGE_VAL});
    for (std::size_t d = 0; d < whole.size(); ++d)
      {
        for (const Box &cell : cells)
          whole[d] = {std::min(whole[d].lower, cell[d].lower),
                      std::max(whole[d].upper, cell[d].upper)};
        whole[d] = {layout.ranks.min(whole[d].lower), layout.ranks.max(whole[d].upper)};
      }
    return whole;
  }

  Vector
  Discretization::project(const Field &field, const double t) const
  {
    Vector u = layout.make_vector();
    add_integrals(u, field, t);
    inverse_mass.vmult(u, u);
    return u;
  }
} // namespace lbrfd
