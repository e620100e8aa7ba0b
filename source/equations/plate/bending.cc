#include <lbrfd/equations/plate/bending.h>

namespace lbrfd
{
  namespace
  {
    /// The liftings miss the highest degrees of a jump. These, times kappa k^2 over the thickness
    /// cubed and over the thickness, hold them. They give the least errors for k = 2 to 5, and a
    /// factor of 3 either way changes little.
    constexpr double value_penalty = 10;
    constexpr double slope_penalty = 0.2;

    /// A point support is a spring of this times kappa k^6 / size^(4 - dim). It then yields far
    /// less than the mesh errs.
    constexpr double support_penalty = 1e3;
  } // namespace

  Bending::Bending(const SystemOnMesh &setting)
    : setting(setting)
    , layout(setting.discretization->layout)
    , hessian(setting)
    , stiffness(setting.discretization->weighted_mass(*setting.system.bending.value().rigidity))
    , elasticity(Matrix::Ones(hessian.n_components, hessian.n_components))
    , penalties(hessian.groups.size())
  {
    const Discretization &discretization = *setting.discretization;
    const double          k              = discretization.space->degree,
                 nu                      = setting.system.bending.value().poisson_ratio;
    if (hessian.n_components == 3)
      elasticity << 1, nu, 0, nu, 1, 0, 0, 0, 2 * (1 - nu);

    // |sum r_F|^2 and the pairs add up to the number of faces times sum |r_F|^2.
    std::vector<unsigned int> n_faces(layout.n_local_cells());
    for (const LiftedHessian::Faces &faces : hessian.groups)
      for (const auto &cells : faces.cells)
        for (std::size_t s = 0; s < faces.liftings.size(); ++s)
          ++n_faces[cells[s]];
    parallel_for(penalties.size(), [&](const std::size_t g) {
      const LiftedHessian::Faces &faces = hessian.groups[g];
      Eigen::VectorXd             plain(2 * faces.weights.size());
      plain << value_penalty * k * k / std::pow(faces.thickness, 3) * faces.weights,
        slope_penalty * k * k / faces.thickness * faces.weights;
      penalties[g].setZero(plain.size(), plain.size());
      for (std::size_t s = 0; s < faces.liftings.size(); ++s)
        if (const Matrix &lifting = faces.liftings[s]; lifting.size() > 0)
          {
            const unsigned int cell = faces.cells[0][s];
            penalties[g].diagonal() += plain / faces.liftings.size();
            penalties[g] +=
              n_faces[cell] * lifting.transpose() *
              weigh(lifting, stiffness.block(cell)(hessian.of_low_degree, hessian.of_low_degree));
          }
    });

    const Array volumes = discretization.cell_volumes();
    for (const Probes::Share &share : setting.supported_points.shares)
      springs.push_back(support_penalty * std::pow(k, 6) * stiffness.block(share.cell)(0, 0) /
                        discretization.mass->block(share.cell)(0, 0) *
                        std::pow(volumes[share.cell], 1 - 4. / discretization.space->dimension));
  }

  Matrix
  Bending::weigh(const Matrix &tensors, const Matrix &stiffness_on_cell) const
  {
    const Eigen::Index n = stiffness_on_cell.rows();
    const Matrix       scaled =
      (stiffness_on_cell * Eigen::Map<const Matrix>(tensors.data(), n, tensors.size() / n))
        .reshaped(tensors.rows(), tensors.cols());
    Matrix result = Matrix::Zero(tensors.rows(), tensors.cols());
    for (unsigned int c = 0; c < hessian.n_components; ++c)
      for (unsigned int d = 0; d < hessian.n_components; ++d)
        if (elasticity(c, d) != 0)
          result.middleRows(c * n, n) += elasticity(c, d) * scaled.middleRows(d * n, n);
    return result;
  }

  std::vector<Vector>
  Bending::components_of(const Matrix &tensors) const
  {
    std::vector<Vector> components(hessian.n_components, layout.make_vector());
    for (unsigned int c = 0; c < components.size(); ++c)
      layout.by_cell(components[c]).leftCols(tensors.cols()) =
        tensors.middleRows(c * layout.block_size, layout.block_size);
    return components;
  }

  Matrix
  Bending::weigh(const Matrix &tensors) const
  {
    std::vector<Vector> components = components_of(tensors);
    Matrix              result     = Matrix::Zero(tensors.rows(), tensors.cols());
    for (unsigned int d = 0; d < components.size(); ++d)
      {
        stiffness.vmult(components[d], components[d]);
        for (unsigned int c = 0; c < components.size(); ++c)
          result.middleRows(c * layout.block_size, layout.block_size) +=
            elasticity(c, d) * layout.by_cell(components[d]).leftCols(tensors.cols());
      }
    return result;
  }

  void
  Bending::apply(Vector &dst, const Vector &u, const std::optional<double> t) const
  {
    const LiftedHessian::Values H        = hessian(u, t);
    const Matrix                on_cells = weigh(H.whole),
                 on_faces                = weigh(H.within_cells)(hessian.lifted, Eigen::all);
    const Eigen::Index n                 = layout.block_size;

    auto rows = layout.by_cell(dst = 0);
    for (Eigen::Index cell = 0; cell < on_cells.cols(); ++cell)
      rows.col(cell).noalias() = hessian.within_cell(cell).transpose() * on_cells.col(cell);
    Eigen::VectorXd forces;
    for (std::size_t g = 0, column = 0; g < penalties.size(); ++g)
      for (const auto &cells : hessian.groups[g].cells)
        {
          const LiftedHessian::Faces &faces = hessian.groups[g];
          forces.noalias()                  = penalties[g] * H.jumps.col(column++);
          for (std::size_t s = 0; s < faces.liftings.size(); ++s)
            if (faces.liftings[s].size() > 0)
              forces.noalias() += faces.liftings[s].transpose() * on_faces.col(cells[s]);
          for (std::size_t s = 0; s < faces.liftings.size(); ++s)
            rows.col(cells[s]).noalias() += faces.jumps.middleCols(s * n, n).transpose() * forces;
        }
    for (std::size_t s = 0; s < springs.size(); ++s)
      {
        const Probes::Share &share = setting.supported_points.shares[s];
        rows.col(share.cell) +=
          springs[s] * share.basis.dot(layout.by_cell(u).col(share.cell)) * share.basis;
      }
    if (layout.ranks.size() > 1)
      dst.compress(dealii::VectorOperation::add);
  }

  void
  Bending::add_to(CellBlockMatrix &matrix, const double factor) const
  {
    const Eigen::Index  n = layout.block_size;
    std::vector<Matrix> on_faces(layout.n_owned_cells());
    parallel_for(on_faces.size(), [&](const std::size_t cell) {
      const Matrix weighted = factor * weigh(hessian.within_cell(cell), stiffness.block(cell));
      matrix.block(cell, cell) += hessian.within_cell(cell).transpose() * weighted;
      on_faces[cell] = weighted(hessian.lifted, Eigen::all);
    });

    for (std::size_t g = 0; g < penalties.size(); ++g)
      {
        const LiftedHessian::Faces &faces   = hessian.groups[g];
        const std::size_t           n_sides = faces.liftings.size();
        Matrix                      forces  = factor / 2 * penalties[g] * faces.jumps;
        for (std::size_t s = 0; s < n_sides; ++s)
          if (faces.liftings[s].size() > 0)
            forces.middleCols(s * n, n) +=
              faces.liftings[s].transpose() * on_faces[faces.cells[0][s]];
        const Matrix half = faces.jumps.transpose() * forces, whole = half + half.transpose();
        for (const auto &cells : faces.cells)
          for (std::size_t r = 0; r < n_sides; ++r)
            for (std::size_t s = 0; s < n_sides; ++s)
              matrix.block(cells[r], cells[s]) += whole.block(r * n, s * n, n, n);
      }
    for (std::size_t s = 0; s < springs.size(); ++s)
      {
        const Probes::Share &share = setting.supported_points.shares[s];
        matrix.block(share.cell, share.cell) +=
          factor * springs[s] * share.basis * share.basis.transpose();
      }
  }

  StrainEnergy
  Bending::strain_energy(const Vector &u, const double t) const
  {
    const LiftedHessian::Values H = hessian(u, t);
    double total    = weigh(H.within_cells).cwiseProduct(2 * H.whole - H.within_cells).sum();
    Array  of_jumps = Array::Zero(layout.n_owned_cells());
    for (std::size_t g = 0, column = 0; g < penalties.size(); ++g)
      {
        const std::vector<Matrix> &liftings = hessian.groups[g].liftings;
        const double               n_own =
          std::count_if(liftings.begin(), liftings.end(), [](const Matrix &lifting) {
            return lifting.size() > 0;
          });
        for (const auto &cells : hessian.groups[g].cells)
          {
            const auto   jumps  = H.jumps.col(column++);
            const double square = jumps.dot(penalties[g] * jumps);
            total += square;
            for (std::size_t s = 0; s < liftings.size(); ++s)
              if (liftings[s].size() > 0)
                of_jumps[cells[s]] += square / n_own;
          }
      }
    for (std::size_t s = 0; s < springs.size(); ++s)
      {
        const Probes::Share &share = setting.supported_points.shares[s];
        total += springs[s] * std::pow(share.basis.dot(layout.by_cell(u).col(share.cell)), 2);
      }
    return {layout.ranks.sum(total), of_jumps};
  }

  std::vector<Vector>
  Bending::curvatures(const Vector &u, const double t) const
  {
    return components_of(hessian(u, t).whole);
  }

  std::vector<Vector>
  Bending::moments(const Vector &u, const std::optional<double> t) const
  {
    // The weight of xy counts yx too.
    std::vector<Vector> components = components_of(weigh(hessian(u, t).whole));
    for (unsigned int c = 0; c < components.size(); ++c)
      {
        setting.discretization->inverse_mass.vmult(components[c], components[c]);
        components[c] *= c < 2 ? -1 : -0.5;
      }
    return components;
  }
} // namespace lbrfd
