#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/plate/plate_equations.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  namespace
  {
    /// A rigid motion is free if its energy is below this share of that which another one, or
    /// bending, has.
    constexpr double negligible_resistance = 1e-11;
  } // namespace

  PlateEquations::PlateEquations(std::shared_ptr<const ModelOnMesh> given_setting,
                                 ExtraTerms                         given_terms)
    : Equations(std::move(given_setting))
    , bending(*setting)
    , mobility(model.fields[0].mobility->value())
    , extra_terms(std::move(given_terms))
    , load(discretization.layout)
    , reaction(add_source(load, *setting, 0))
  {
    traits.fields.resize(1);
    traits.is_symmetric_linear = !reaction && extra_terms.empty();
    traits.rate_of_extra_terms = largest_rate(extra_terms, discretization);
    traits.is_loose            = traits.is_symmetric_linear &&
                      !setting->has_boundary(0, BoundaryType::clamped) &&
                      !bending_resists_rigid_motions();
    traits.is_gradient_flow =
      model.fields[0].source->is_zero() && model.point_loads.points.empty() && extra_terms.empty();
    for (const BoundaryCondition *boundary : setting->conditions_in_force(0))
      {
        add_edge_loads(*boundary);
        traits.is_gradient_flow &= boundary->does_no_work() && (*boundary)[Datum::twist]->is_zero();
      }
  }

  void
  PlateEquations::add_edge_loads(const BoundaryCondition &boundary)
  {
    for (const Datum datum : {Datum::shear, Datum::twist, Datum::moment})
      load.add(boundary[datum]->separate(),
               [this, &boundary, datum](Vector &dst, const Field &g, const double t) {
                 discretization.layout.ranks.together([&] {
                   for (const FaceValues &face : discretization.boundary_faces)
                     if (&setting->condition(0, face) == &boundary)
                       discretization.layout.by_cell(dst).col(face.sides[0].cell) +=
                         mobility * work_of(datum, g, face, t);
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
              setting->condition(0, next.boundary_id)[Datum::twist]->is_zero() ? 1 : 0.5;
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
  PlateEquations::residual(BlockVector &dst, const State &state) const
  {
    Vector &rows = dst.block(0);
    bending.apply(rows, state.y.block(0), state.t);
    owned(rows) *= -mobility;
    load.add_to(rows, state.t);
    for (const auto &[field, term] : extra_terms)
      term.vmult_add(rows, state.y.block(0), -1);
    if (reaction)
      discretization.for_each_batch(state.t, [&](Batch &batch) {
        batch.add_integrals(rows, batch.integrand(*reaction, state.y));
      });
  }

  CellBlockMatrix
  PlateEquations::lower_order(const State &state) const
  {
    CellBlockMatrix sum(discretization.layout);
    for (const auto &[field, term] : extra_terms)
      sum.add(1, term);
    for (const Variable variable : reaction ? solution_variables_of(*reaction) : Variables())
      if (const std::optional<unsigned int> d = as_field_variable(variable).value().direction;
          d.value_or(0) < discretization.space->dimension)
        {
          const FieldPointer slope = reaction->derivative(variable);
          const Matrix       table =
            discretization.tabulate(state.t, 1, [&](Batch &batch, Eigen::Ref<Matrix> results) {
              results = batch.integrand(*slope, state.y);
            });
          sum.add(-1, discretization.weighted_mass(table.col(0).array(), d));
        }
    return sum;
  }

  Equations::Linearization
  PlateEquations::linearization(const State &state) const
  {
    return [this, rest = lower_order(state)](BlockVector &dst, const BlockVector &src) {
      bending.apply(dst.block(0), src.block(0), {});
      owned(dst.block(0)) *= mobility;
      rest.vmult_add(dst.block(0), src.block(0));
    };
  }

  CellBlockMatrix
  PlateEquations::matrix(const double shift, const State &state) const
  {
    CellBlockMatrix sum = lower_order(state);
    sum.add(shift, *discretization.mass);
    bending.add_to(sum, mobility);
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
    return bending.strain_energy(state.y.block(0), state.t).total / 2;
  }

  std::optional<double>
  PlateEquations::dissipation(const State &state) const
  {
    return 2 * mobility * energy(state);
  }

  Vector
  PlateEquations::minus_laplacian(unsigned int, const State &state) const
  {
    std::vector<Vector> H = bending.curvatures(state.y.block(0), state.t);
    if (H.size() > 1)
      H[0] += H[1];
    return H[0] *= -1;
  }

  NamedFunctions
  PlateEquations::moments(const State &state) const
  {
    const std::vector<Vector> components = bending.moments(state.y.block(0), state.t);
    if (components.size() == 1)
      return {{"moment_xx", components[0]}};
    return {
      {"moment_xx", components[0]}, {"moment_yy", components[1]}, {"moment_xy", components[2]}};
  }
} // namespace lbrfd
