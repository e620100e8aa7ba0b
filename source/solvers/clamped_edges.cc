#include <lbrfd/solvers/clamped_edges.h>

namespace lbrfd
{
  namespace
  {
    /// beta over k^2 / thickness. The slope enters v through M^-1, which weighs a trace about so.
    constexpr double slope_weight = 0.5;

    /// The strip's layers of cells. It must reach all that touch the edge, which for simplices
    /// takes several. For hexahedra each further one costs more than it saves.
    unsigned int
    n_strip_layers(const FunctionSpace &space)
    {
      return space.dimension == 3 && !space.simplex ? 1 : 3;
    }

    /// The moment of a long wave is a small difference, so the Robin problem
    /// needs more digits than P.
    constexpr double robin_reduction = 1e-6;
  } // namespace

  ClampedEdges::ClampedEdges(const Forms       &forms,
                             MixedOperator      given_A,
                             const double       shift,
                             const bool         is_symmetric,
                             const Laplacian   &plain,
                             const Array       &shifts,
                             const VertexSpace &vertices)
    : A(std::move(given_A))
    , shift(shift)
  {
    const unsigned int     k = forms.discretization.space->degree;
    Laplacian              L = plain;
    std::set<unsigned int> cells;
    for (const FaceValues &face : forms.discretization.boundary_faces)
      if (forms.setting.condition(0, face).is_clamped())
        {
          const auto &[cell, basis, normal_derivatives] = face.sides[0];
          const Matrix slopes =
            automatic_interior_penalty(k, face.thickness) * basis->values - normal_derivatives;
          const double beta = slope_weight * k * k / face.thickness;
          faces.push_back(
            {&face,
             forms.rigidity(forms.system.equations[0], face).abs().sqrt().matrix().asDiagonal() *
               slopes,
             beta});
          cells.insert(cell);

          // Robin's term takes the place of Nitsche's.
          const Array ones = Array::Ones(face.weights.size());
          L.boundary.block(cell, cell) +=
            face.integrate(basis->values, ones, beta * basis->values - slopes) +
            face.integrate(normal_derivatives, ones, basis->values);
        }
    robin = std::make_unique<MultigridLaplacian>(*A.mass, L, shifts, vertices);

    for (unsigned int layer = 1; layer < n_strip_layers(*forms.discretization.space); ++layer)
      for (const unsigned int cell : std::set(cells))
        for (const unsigned int other : plain.interior.columns(cell))
          if (other < A.layout().n_owned_cells())
            cells.insert(other);
    strip.assign(cells.begin(), cells.end());
    if (!strip.empty())
      strip_factors = is_symmetric ? factor_symmetric(strip_matrix(), Precision::full) :
                                     factor_general(strip_matrix());
  }

  CellBlockMatrix
  ClampedEdges::strip_matrix() const
  {
    const unsigned int n = A.layout().block_size, n_owned = A.layout().n_owned_cells();

    // The blocks of the strip's rows of a Laplacian, by the cell of their column.
    const auto by_column = [&](const Laplacian &B) {
      std::map<unsigned int, std::vector<std::pair<unsigned int, Matrix>>> blocks;
      for (unsigned int s = 0; s < strip.size(); ++s)
        for (unsigned int k = 0; k < B.interior.columns(strip[s]).size(); ++k)
          {
            const unsigned int column = B.interior.columns(strip[s])[k];
            Matrix            &block =
              blocks[column].emplace_back(s, B.interior.kth_block(strip[s], k)).second;
            if (column == strip[s] && !B.boundary.columns(column).empty())
              block += B.boundary.diagonal_block(column);
          }
      return blocks;
    };

    // shift M + C + m B_M W B^T, where a ghost borrows W from its neighbour.
    CellBlockMatrix K(
      {Ranks(), n, std::make_shared<dealii::Utilities::MPI::Partitioner>(strip.size() * n)});
    const auto transport = by_column(*A.transport), laplacian = by_column(*A.laplacian);
    for (const auto &[middle, rows] : transport)
      {
        const Matrix W =
          A.transport_factor * A.stiffness->block(middle < n_owned ? middle : strip[rows[0].first]);
        for (const auto &[row, left] : rows)
          for (const auto &[column, right] : laplacian.at(middle))
            K.block(row, column) += left * W * right.transpose();
      }
    for (unsigned int s = 0; s < strip.size(); ++s)
      {
        K.block(s, s) += shift * A.mass->block(strip[s]);
        const std::vector<unsigned int> &columns = A.lower_order->columns(strip[s]);
        for (unsigned int k = 0; k < columns.size(); ++k)
          if (const auto other = std::lower_bound(strip.begin(), strip.end(), columns[k]);
              other != strip.end() && *other == columns[k])
            K.block(s, other - strip.begin()) += A.lower_order->kth_block(strip[s], k);
      }
    return K;
  }

  void
  ClampedEdges::relax_strip(Vector &x, const Vector &residual) const
  {
    if (strip.empty())
      return;
    Matrix values = A.layout().by_cell(residual)(Eigen::all, strip);
    strip_factors->solve(values.data());
    A.layout().by_cell(x)(Eigen::all, strip) += values;
  }

  Vector
  ClampedEdges::edge_load(const Vector &u) const
  {
    const CellLayout &layout    = A.layout();
    Vector            extension = layout.make_vector(), load = extension;

    std::vector<Array> slopes;
    for (const auto &[face, table, beta] : faces)
      {
        const FaceValues::Side &side = face->sides[0];
        const Array            &g = slopes.emplace_back(table * layout.by_cell(u).col(side.cell));
        layout.by_cell(extension).col(side.cell) +=
          side.basis->values.transpose() * (beta * g * face->weights).matrix();
      }
    robin->solve(extension, robin_reduction);
    for (std::size_t f = 0; f < faces.size(); ++f)
      {
        const auto &[face, table, beta] = faces[f];
        const FaceValues::Side &side    = face->sides[0];
        const Array             moment =
          2 * beta *
          (slopes[f] - (side.basis->values * layout.by_cell(extension).col(side.cell)).array());
        layout.by_cell(load).col(side.cell) +=
          table.transpose() * (moment * face->weights).matrix();
      }
    return load;
  }

  void
  ClampedEdges::precondition(Vector &dst, const Vector &src, const Preconditioner &supported) const
  {
    Vector     residual = src, change = src;
    const auto update_residual = [&] {
      A.vmult(residual, dst, shift);
      owned(residual) = owned(src) - owned(residual);
    };

    relax_strip(dst = 0, src);
    update_residual();
    supported(change, residual);
    owned(dst) += owned(change);
    supported(change, edge_load(change));
    owned(dst) -= owned(change);
    update_residual();
    relax_strip(dst, residual);
  }
} // namespace lbrfd
