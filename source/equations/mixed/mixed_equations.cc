#include <lbrfd/equations/mixed/mixed_equations.h>
#include <lbrfd/equations/mixed/traits.h>

namespace lbrfd
{
  namespace
  {
    /// The slowest wave of a domain responds about this much more than
    /// FieldTraits::longest_wave says.
    constexpr double pi_squared = 10;

    std::deque<Forms>
    make_forms(const ModelOnMesh &setting, const Penalties &penalties)
    {
      std::deque<Forms> forms;
      for (unsigned int field = 0; field < setting.model.fields.size(); ++field)
        forms.emplace_back(setting, field, penalties);
      return forms;
    }

    std::deque<FieldEquation>
    make_fields(const std::deque<Forms> &forms,
                UnitLaplacians          &unit_laplacians,
                const ExtraTerms        &extra_terms)
    {
      std::deque<FieldEquation> fields;
      for (const Forms &of_field : forms)
        {
          const auto term = extra_terms.find(of_field.field);
          fields.emplace_back(
            of_field, unit_laplacians, term == extra_terms.end() ? nullptr : &term->second);
        }
      return fields;
    }

    std::vector<FieldPointer>
    reactions_of(const std::deque<FieldEquation> &fields)
    {
      std::vector<FieldPointer> reactions;
      reactions.reserve(fields.size());
      for (const FieldEquation &field : fields)
        reactions.push_back(field.reaction);
      return reactions;
    }
  } // namespace

  MixedEquations::MixedEquations(std::shared_ptr<const ModelOnMesh> given_setting,
                                 const Penalties                   &penalties,
                                 const ExtraTerms                  &extra_terms)
    : Equations(std::move(given_setting))
    , forms(make_forms(*setting, penalties))
    , fields(make_fields(forms, unit_laplacians, extra_terms))
    , local_terms(forms, reactions_of(fields))
  {
    traits = traits_of(*setting, fields, extra_terms);
  }

  void
  MixedEquations::plain_residual(BlockVector &dst, const State &state) const
  {
    AssertDimension(state.y.n_blocks(), fields.size());
    const LocalTerms::Values local = local_terms(state);
    for (unsigned int field = 0; field < fields.size(); ++field)
      {
        fields[field].residual(dst.block(field), state, local.potentials[field]);
        if (const std::optional<Vector> &reaction = local.reactions[field])
          owned(dst.block(field)) += owned(*reaction);
      }
  }

  void
  MixedEquations::residual(BlockVector &dst, const State &state) const
  {
    plain_residual(dst, state);
    fix_means(dst, state.y, -1);
  }

  OperatorChain
  MixedEquations::jacobian(const State &state) const
  {
    OperatorChain chain(discretization.layout, discretization.mass, fields.size());

    // The lifted slopes g_d, and after them the changes of dF/dg_d.
    std::map<Variable, unsigned int> slopes, forces;
    for (const auto &[field, gradient] : local_terms.gradients)
      for (unsigned int d = 0; d < gradient.matrices.size(); ++d)
        chain.add({slopes[slope_of_field(field, d)] = chain.add_stage(field, true)},
                  {field, 1, gradient.matrices[d]});
    const std::vector<LocalTerms::Coupling> couplings = local_terms.couplings(state);
    for (const LocalTerms::Coupling &coupling : couplings)
      if (coupling.row.direction && forces.count(coupling.row.variable()) == 0)
        forces[coupling.row.variable()] = chain.add_stage(coupling.row.field, true);

    const LocalTerms::Values           local = local_terms(state);
    std::vector<OperatorChain::Target> potentials;
    for (unsigned int field = 0; field < fields.size(); ++field)
      potentials.push_back(fields[field].linearize(chain, state, local.potentials[field]));

    for (const auto &[is_reaction, row, column, matrix] : couplings)
      {
        const auto slope = slopes.find(column.variable());
        chain.add(is_reaction   ? OperatorChain::Target{row.field, -1} :
                  row.direction ? OperatorChain::Target{forces.at(row.variable())} :
                                  potentials[row.field],
                  {slope == slopes.end() ? column.field : slope->second, 1, nullptr, matrix});
      }
    for (const auto &[variable, stage] : forces)
      {
        const auto [field, direction] = as_field_variable(variable).value();
        chain.add(potentials[field],
                  {stage, 1, local_terms.gradients.at(field).transposes[direction.value()]});
      }
    return chain;
  }

  void
  MixedEquations::apply_jacobian(BlockVector         &dst,
                                 const OperatorChain &jacobian,
                                 const BlockVector   &src) const
  {
    jacobian.vmult(dst, src);
    fix_means(dst, src, 1);
  }

  void
  MixedEquations::fix_means(BlockVector &rows, const BlockVector &y, const double factor) const
  {
    for (unsigned int field = 0; field < traits.fields.size(); ++field)
      if (traits.fields[field].floats)
        rows.block(field).add(factor * traits.fields[field].longest_wave *
                                  discretization.mean(y.block(field)) -
                                (discretization.one * rows.block(field)) / discretization.volume,
                              discretization.basis_integrals);
  }

  Equations::Linearization
  MixedEquations::linearization(const State &state) const
  {
    return [this, chain = jacobian(state)](BlockVector &dst, const BlockVector &src) {
      apply_jacobian(dst, chain, src);
    };
  }

  MixedOperator
  MixedEquations::mixed_operator(const State &state) const
  {
    const bool    needs_mu = depends_on_solution(*model.fields[0].mobility);
    MixedOperator A =
      fields[0].mixed_operator(state, needs_mu ? local_terms(state).potentials[0] : std::nullopt);

    std::shared_ptr<CellBlockMatrix> sum;
    for (const LocalTerms::Coupling &coupling : local_terms.couplings(state))
      if (coupling.is_reaction)
        {
          if (sum == nullptr)
            A.lower_order = sum = std::make_shared<CellBlockMatrix>(*A.lower_order);
          sum->add(-1, *coupling.matrix);
        }
      else
        {
          BlockDiagonal curvature = discretization.inverse_mass * *coupling.matrix;
          A.curvature = std::make_shared<BlockDiagonal>(A.curvature ? *A.curvature + curvature :
                                                                      std::move(curvature));
        }
    return A;
  }

  double
  MixedEquations::energy(const State &state) const
  {
    double sum = 0;
    for (unsigned int field = 0; field < fields.size(); ++field)
      sum += fields[field].gradient_energy.value(state.t, state.y.block(field));
    return sum + local_terms.energy(state);
  }

  std::optional<double>
  MixedEquations::dissipation(const State &state) const
  {
    return model.is_of_the_paper() ?
             std::optional(fields[0].dissipation(state.t, state.y.block(0))) :
             std::nullopt;
  }

  Vector
  MixedEquations::minus_laplacian(const unsigned int field, const State &state) const
  {
    Vector v = fields.at(field).gradient_energy.minus_laplacian(state.t, state.y.block(field));
    if (local_terms.walls.depends_on(field) && !model.fields[field].has_curvature())
      {
        // v takes the slope at the boundary from its data, to which a wall adds -gamma'/kappa.
        Vector of_walls = discretization.layout.make_vector();
        local_terms.walls.add_force(of_walls, field, state, true);
        discretization.inverse_mass.vmult(of_walls, of_walls);
        v += of_walls;
      }
    return v;
  }

  Imbalance
  MixedEquations::imbalance(const unsigned int field, const State &state) const
  {
    Assert(traits.fields.at(field).floats,
           dealii::ExcMessage("Only a floating field can be out of balance."));
    BlockVector rows = state.y;
    plain_residual(rows, state);

    // What the field's derivatives balance, or would if the data were all on the boundary.
    const Vector &w    = state.y.block(field);
    const double  size = std::max(
      discretization.mass->norm(fields[field].gradient_energy.chemical_potential(state.t, w)),
      pi_squared * std::abs(traits.fields[field].longest_wave) * discretization.mass->norm(w));
    return {(discretization.one * rows.block(field)) / discretization.volume,
            size / std::sqrt(discretization.volume)};
  }
} // namespace lbrfd
