#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/plate/plate_equations.h>
#include <lbrfd/equations/terms/linearization.h>
#include <lbrfd/model/expression.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  namespace
  {
    /// A rigid motion is free if its energy is below this share of that which another one, or
    /// bending, has.
    constexpr double negligible_resistance = 1e-11;

    /// Adds D^T M^-1 times the derivative of a flux by u, which reads its slopes within the cells.
    void
    add_derivative_of_flux(CellBlockMatrix &sum, const FluxTerm &flux, Evaluation &evaluation)
    {
      const Discretization &discretization = evaluation.discretization;
      const CellLayout     &layout         = discretization.layout;
      for (unsigned int d = 0; d < flux.components.size(); ++d)
        for (const auto &[variable, derivative] : flux.components[d].derivatives)
          {
            // The columns of the ghosts need their blocks, which travel as one vector for each column.
            const BlockDiagonal local =
              discretization.inverse_mass *
              *evaluation.weighted_mass(derivative, as_field_variable(variable).value().direction);
            std::vector<Matrix> blocks(layout.n_local_cells(),
                                       Matrix(layout.block_size, layout.block_size));
            Vector              column = layout.make_vector();
            for (unsigned int j = 0; j < layout.block_size; ++j)
              {
                for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
                  layout.by_cell(column).col(cell) = local.block(cell).col(j);
                const GhostAccess ghosts(column);
                for (unsigned int cell = 0; cell < blocks.size(); ++cell)
                  blocks[cell].col(j) = layout.by_cell(column).col(cell);
              }
            const CellBlockMatrix &divergence =
              *evaluation.terms.gradient(flux.is_open).transposes[d];
            for (unsigned int row = 0; row < layout.n_owned_cells(); ++row)
              for (unsigned int k = 0; k < divergence.columns(row).size(); ++k)
                sum.block(row, divergence.columns(row)[k]) +=
                  divergence.kth_block(row, k) * blocks[divergence.columns(row)[k]];
          }
    }
  } // namespace

  PlateEquations::PlateEquations(std::shared_ptr<const SystemOnMesh> given_setting,
                                 const ExtraTerms                   &extra_terms)
    : Equations(std::move(given_setting))
    , bending(*setting)
    , factor(system.bending.value().factor)
    , terms(forms, extra_terms)
    , load(discretization.layout)
  {
    declare_traits(extra_terms);

    traits.is_loose =
      traits.is_symmetric_linear && !setting->is_clamped(0) && !bending_resists_rigid_motions();
    for (const BoundaryCondition *boundary : setting->conditions_in_force(0))
      add_edge_loads(*boundary);
  }

  void
  PlateEquations::add_edge_loads(const BoundaryCondition &boundary)
  {
    for (const Datum datum : {Datum::shear, Datum::twist, Datum::moment})
      if (!depends_on_solution(*boundary[datum]))
        load.add(boundary[datum]->separate(),
                 [this, &boundary, datum](Vector &dst, const Field &g, const double t) {
                   discretization.layout.ranks.together([&] {
                     for (const FaceValues &face : discretization.boundary_faces)
                       if (&setting->condition(0, face) == &boundary)
                         discretization.layout.by_cell(dst).col(face.sides[0].cell) +=
                           factor * work_of(datum, g, face, t);
                   });
                 });
  }

  Eigen::VectorXd
  PlateEquations::work_of(const Datum       datum,
                          const Field      &g,
                          const FaceValues &face,
                          const double      t) const
  {
    const auto &[cell, basis, slopes] = face.sides[0];
    const Eigen::VectorXd values      = finite_values(face, g, t);
    const auto            weights     = face.weights.matrix().asDiagonal();
    if (datum == Datum::moment)
      return -slopes.transpose() * (weights * values);
    if (datum == Datum::shear)
      return basis->values.transpose() * (weights * values);

    // Kirchhoff's forces: minus the slope of the twist along the edge, and its jump at a corner,
    // which two such edges share.
    Eigen::VectorXd forces = -(weights * (bending.edges().derivative(face) * values));
    for (const Edges::End &end : bending.edges().unheld_ends(face))
      for (const Edges::Unheld &next : end.unheld)
        if (next.sign != end.sign)
          {
            const Eigen::RowVector2d turn =
              Eigen::RowVector2d(next.normal.data()) - end.extrapolation * face.normals;
            FaceValues turned = face;
            turned.normals.rowwise() += turn;
            const double share =
              (*setting->parts[setting->part(next.boundary_id)][0])[Datum::twist]->is_zero() ? 1 :
                                                                                               0.5;
            forces += share * end.sign *
                      end.extrapolation.dot(finite_values(turned, g, t).matrix() - values) *
                      end.extrapolation.transpose();
          }
    return basis->values.transpose() * forces;
  }

  bool
  PlateEquations::bending_resists_rigid_motions() const
  {
    // The functions 1, x and y, orthonormal, and last one that bends.
    const unsigned int  dim = discretization.space->dimension;
    std::vector<Vector> motions(dim + 2, discretization.layout.make_vector());
    motions[0]   = discretization.one;
    Vector image = motions[0];
    for (unsigned int i = 0; i < motions.size(); ++i)
      {
        if (i > 0)
          {
            discretization.for_each_batch(0, [&](const Batch &batch) {
              batch.add_integrals(motions[i],
                                  i <= dim ?
                                    Array(Eigen::Map<const Array>(
                                      batch.arguments[component(Variable::x, i - 1)].values,
                                      batch.weights().size())) :
                                    Array(batch.values(motions[1]).square()));
            });
            discretization.inverse_mass.vmult(motions[i], motions[i]);
          }
        discretization.mass->vmult(image, motions[i]);
        for (unsigned int j = 0; j < i; ++j)
          motions[i].add(-dot(image, motions[j]), motions[j]);
        motions[i] /= discretization.mass->norm(motions[i]);
      }

    Matrix energies(motions.size(), motions.size());
    for (unsigned int i = 0; i < motions.size(); ++i)
      {
        bending.apply(image, motions[i], {});
        for (unsigned int j = 0; j < motions.size(); ++j)
          energies(i, j) = dot(image, motions[j]);
      }
    return Matrix(energies.topLeftCorner(dim + 1, dim + 1))
             .selfadjointView<Eigen::Lower>()
             .eigenvalues()
             .minCoeff() > negligible_resistance * energies.trace();
  }

  void
  PlateEquations::provide_moments(Evaluation &evaluation) const
  {
    const System::Equation &equation = system.equations[0];
    bool                    reads_moments =
      std::any_of(equation.sources.begin(), equation.sources.end(), [&](const Law &source) {
        return system.reads_stages(*source.function);
      });
    for (const auto &[part, term] : system.boundary_terms(equation))
      reads_moments |= system.reads_stages(*term->law.function);
    if (!reads_moments)
      return;
    std::vector<Vector> moments = bending.moments(evaluation.state.y.block(0), evaluation.state.t);
    for (unsigned int m = 0; m < moments.size(); ++m)
      evaluation.provide(moment_variable(m), std::move(moments[m]));
  }

  void
  PlateEquations::residual(BlockVector &dst, const State &state) const
  {
    Vector &rows = dst.block(0);
    bending.apply(rows, state.y.block(0), state.t);
    Evaluation evaluation(terms, state);
    provide_moments(evaluation);
    owned(rows) = owned(evaluation.residual(0)) - factor * owned(rows);
    load.add_to(rows, state.t);
  }

  std::pair<CellBlockMatrix, Derivatives>
  PlateEquations::lower_order(const State &state) const
  {
    const CellLayout &layout = discretization.layout;
    Evaluation        evaluation(terms, state);
    provide_moments(evaluation);

    Derivatives by_u, by_moments;
    for (Derivative &derivative : local_derivatives(evaluation, 0))
      {
        // An edge's datum reads a slope within its cell.
        if (const auto direction = as_field_variable(derivative.by).value().direction)
          {
            const BlockDiagonal slope =
              discretization.inverse_mass * *evaluation.weighted_mass(constant_field(1), direction);
            const auto product = std::make_shared<CellBlockMatrix>(*derivative.sparse);
            for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
              if (!product->columns(cell).empty())
                product->block(cell, cell) *= slope.block(cell);
            derivative = {Variable::u, derivative.factor, product};
          }
        (derivative.by == Variable::u ? by_u : by_moments).push_back(derivative);
      }
    CellBlockMatrix sum = sum_of(by_u, layout);
    for (const FluxTerm &flux : system.equations[0].fluxes)
      add_derivative_of_flux(sum, flux, evaluation);
    return {std::move(sum), by_moments};
  }

  Equations::Linearization
  PlateEquations::linearization(const State &state) const
  {
    return [this, rest = lower_order(state)](BlockVector &dst, const BlockVector &src) {
      Vector &rows = dst.block(0);
      bending.apply(rows, src.block(0), {});
      owned(rows) *= factor;
      rest.first.vmult_add(rows, src.block(0));

      const std::vector<Vector> moments =
        rest.second.empty() ? std::vector<Vector>() : bending.moments(src.block(0), {});
      for (const Derivative &derivative : rest.second)
        for (unsigned int m = 0; m < moments.size(); ++m)
          if (derivative.by == moment_variable(m))
            sum_of({derivative}, discretization.layout).vmult_add(rows, moments[m]);
    };
  }

  OperatorChain
  PlateEquations::jacobian(const State &state) const
  {
    OperatorChain chain(discretization.layout, discretization.mass, 1);
    chain.nodes[0].links.push_back({0, 1, std::make_shared<CellBlockMatrix>(matrix(0, state))});
    return chain;
  }

  CellBlockMatrix
  PlateEquations::matrix(const double shift, const State &state) const
  {
    CellBlockMatrix sum = lower_order(state).first;
    sum.add(shift, *discretization.mass);
    bending.add_to(sum, factor);
    return sum;
  }

  std::optional<StrainEnergy>
  PlateEquations::strain_energy(const State &state) const
  {
    return bending.strain_energy(state.y.block(0), state.t);
  }

  double
  PlateEquations::energy(const State &state) const
  {
    return bending.strain_energy(state.y.block(0), state.t).total / 2 +
           Evaluation(terms, state).energy();
  }

  std::optional<double>
  PlateEquations::dissipation(const State &state) const
  {
    return factor * bending.strain_energy(state.y.block(0), state.t).total;
  }

  Vector
  PlateEquations::stage(const unsigned int unknown, const State &state) const
  {
    for (unsigned int m = 0; m < moment_names.size(); ++m)
      if (value_of_field(unknown) == moment_variable(m))
        return bending.moments(state.y.block(0), state.t).at(m);

    std::vector<Vector> H = bending.curvatures(state.y.block(0), state.t);
    if (H.size() > 1)
      H[0] += H[1];
    return H[0] *= -1;
  }

  NamedFunctions
  PlateEquations::moments(const State &state) const
  {
    const std::vector<Vector> components = bending.moments(state.y.block(0), state.t);
    NamedFunctions            named;
    for (unsigned int m = 0; m < components.size(); ++m)
      named[moment_names[m]] = components[m];
    return named;
  }
} // namespace lbrfd
