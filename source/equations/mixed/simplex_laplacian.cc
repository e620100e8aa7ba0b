#include <lbrfd/algebra/small_products.h>
#include <lbrfd/equations/mixed/simplex_laplacian.h>
#include <lbrfd/space/trace_basis.h>

namespace lbrfd
{
  namespace
  {
    /// Enough for products at full speed, and few enough for the second cache.
    constexpr unsigned int cells_per_piece = 128;

    /// Smaller blocks are read faster than they are computed, and so is a matrix that has fewer entries than the second number.
    constexpr unsigned int least_unknowns   = 15;
    constexpr double       entries_in_cache = 1e6;
  } // namespace

  bool
  SimplexLaplacian::pays(const FunctionSpace &space, const std::size_t n_distinct_rows)
  {
    const double n = space.layout.block_size;
    return space.simplex && space.has_even_weights() && n >= least_unknowns &&
           double(n_distinct_rows) * (space.dimension + 2) * n * n > entries_in_cache;
  }

  SimplexLaplacian::SimplexLaplacian(const Discretization &discretization,
                                     const std::function<double(const FaceValues &)> &penalty)
    : dimension(discretization.space->dimension)
    , n_unknowns(discretization.layout.block_size)
    , n_owned_cells(discretization.layout.n_owned_cells())
    , metrics(dimension * (dimension + 1) / 2, n_owned_cells)
    , pieces((discretization.layout.n_local_cells() + cells_per_piece - 1) / cells_per_piece)
  {
    Assert(discretization.space->simplex && discretization.space->has_even_weights(),
           dealii::ExcMessage("The cells must be straight simplices."));
    const Matrix traces = trace_basis(discretization);
    n_traces            = traces.cols();
    stiffness.resize(n_unknowns, metrics.rows() * n_unknowns);

    Workers workers;
    workers.cell = [&](const CellValues &cell, Results &) {
      const Eigen::RowVectorXd J      = cell.inverse_jacobians.row(0);
      const double             volume = cell.weights.sum();
      for (unsigned int e = 0, pair = 0; e < dimension; ++e)
        for (unsigned int f = 0; f <= e; ++f, ++pair)
          {
            metrics(pair, cell.cell) =
              (e == f ? 0.5 : 1) * volume *
              J.segment(e * dimension, dimension).dot(J.segment(f * dimension, dimension));
            if (cell.cell > 0)
              continue;
            const Matrix half = cell.integrate(cell.basis->gradients[e],
                                               Array::Constant(cell.weights.size(), 1 / volume),
                                               cell.basis->gradients[f]);
            stiffness.middleCols(pair * n_unknowns, n_unknowns) = half + half.transpose();
          }
    };

    std::map<std::uint64_t, std::shared_ptr<const std::array<Matrix, 2>>> tables;
    const auto add_side = [&](const FaceValues &face, const unsigned int s) {
      const auto &[cell, basis, normal_derivatives] = face.sides[s];
      const double measure                          = face.weights.sum();
      auto        &table                            = tables[face.placements[s]];
      if (!table)
        {
          Matrix stacked((1 + dimension) * n_traces, n_unknowns);
          for (unsigned int e = 0; e <= dimension; ++e)
            stacked.middleRows(e * n_traces, n_traces) =
              face.integrate(traces,
                             Array::Constant(traces.rows(), 1 / measure),
                             e == 0 ? basis->values : basis->gradients[e - 1]);
          table = std::make_shared<std::array<Matrix, 2>>(
            std::array<Matrix, 2>{stacked, stacked.transpose()});
        }

      Group &group = pieces[cell / cells_per_piece][face.placements[s]];
      group.tables = table;
      Side &side =
        group.sides.emplace_back(Side{unsigned(n_sides++), cell, {}, measure, penalty(face)});
      for (unsigned int e = 0; e < dimension; ++e)
        side.normal[e] = (s == 0 ? 1 : -1) * face.unit_normals[s](0, e);
    };
    workers.face = [&](const FaceValues &face, Results &results) {
      results.defer([&, face] {
        add_side(face, 0);
        add_side(face, 1);
      });
    };
    discretization.space->loop(workers);
  }

  void
  SimplexLaplacian::find_traces(Matrix &traces, const Group &group, const double *x) const
  {
    Matrix unknowns(n_unknowns, group.sides.size());
    for (std::size_t j = 0; j < group.sides.size(); ++j)
      std::copy_n(
        x + std::size_t(group.sides[j].cell) * n_unknowns, n_unknowns, unknowns.col(j).data());

    Matrix products((1 + dimension) * n_traces, unknowns.cols());
    multiply(products.data(), (*group.tables)[0], unknowns.data(), unknowns.cols());
    for (std::size_t j = 0; j < group.sides.size(); ++j)
      {
        const Side &side    = group.sides[j];
        auto        both    = traces.col(side.number);
        both.head(n_traces) = products.col(j).head(n_traces);
        both.tail(n_traces) = side.normal[0] * products.col(j).segment(n_traces, n_traces);
        for (unsigned int e = 1; e < dimension; ++e)
          both.tail(n_traces) +=
            side.normal[e] * products.col(j).segment((1 + e) * n_traces, n_traces);
      }
  }

  void
  SimplexLaplacian::add_fluxes(double       *y,
                               const Group  &group,
                               const Matrix &traces,
                               const double  factor) const
  {
    // (sigma_I [u] - {du/dn}) q - [u] dq/dn / 2
    Matrix fluxes((1 + dimension) * n_traces, group.sides.size());
    for (std::size_t j = 0; j < group.sides.size(); ++j)
      {
        const Side &side = group.sides[j];
        const auto  differences =
          (traces.col(side.number) - traces.col(side.number ^ 1)) * (factor * side.measure);
        fluxes.col(j).head(n_traces) =
          side.penalty * differences.head(n_traces) - differences.tail(n_traces) / 2;
        for (unsigned int e = 0; e < dimension; ++e)
          fluxes.col(j).segment((1 + e) * n_traces, n_traces) =
            -side.normal[e] / 2 * differences.head(n_traces);
      }

    Matrix sums(n_unknowns, fluxes.cols());
    multiply(sums.data(), (*group.tables)[1], fluxes.data(), fluxes.cols());
    for (std::size_t j = 0; j < group.sides.size(); ++j)
      if (const std::size_t cell = group.sides[j].cell; cell < n_owned_cells)
        Eigen::Map<Eigen::VectorXd>(y + cell * n_unknowns, n_unknowns) += sums.col(j);
  }

  void
  SimplexLaplacian::operator()(double *y, const double *x, const double factor) const
  {
    Matrix traces(2 * n_traces, n_sides);
    parallel_for(pieces.size(), [&](const std::size_t piece) {
      for (const auto &[placement, group] : pieces[piece])
        find_traces(traces, group, x);
    });

    parallel_for_pieces(
      n_owned_cells, cells_per_piece, [&](const std::size_t first, const std::size_t size) {
        const Eigen::Map<const Matrix> unknowns(x + first * n_unknowns, n_unknowns, size);
        Matrix                         scaled(stiffness.cols(), size);
        for (Eigen::Index pair = 0; pair < metrics.rows(); ++pair)
          scaled.middleRows(pair * n_unknowns, n_unknowns) =
            unknowns * (factor * metrics.row(pair).segment(first, size)).asDiagonal();
        multiply(y + first * n_unknowns, stiffness, scaled.data(), size, true);

        for (const auto &[placement, group] : pieces[first / cells_per_piece])
          add_fluxes(y, group, traces, factor);
      });
  }
} // namespace lbrfd
