#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/mixed/mixed_equations.h>
#include <lbrfd/equations/terms/linearization.h>

namespace lbrfd
{
  namespace
  {
    /// The slowest wave of a domain responds about this much more than
    /// FieldTraits::longest_wave says.
    constexpr double pi_squared = 10;

    /// The sum of derivatives that couple no cells.
    BlockDiagonal
    within_cells(const Derivatives &derivatives, const CellLayout &layout)
    {
      return {layout, [&](const unsigned int cell) {
                Matrix sum = Matrix::Zero(layout.block_size, layout.block_size);
                for (const auto &[by, factor, sparse, local] : derivatives)
                  if (!sparse)
                    sum += factor * local->block(cell);
                  else if (!sparse->columns(cell).empty())
                    sum +=
                      factor * (local ? Matrix(local->block(cell) * sparse->diagonal_block(cell)) :
                                        sparse->diagonal_block(cell));
                return sum;
              }};
    }
  } // namespace

  MixedEquations::MixedEquations(std::shared_ptr<const SystemOnMesh> given_setting,
                                 const Penalties                    &penalties,
                                 const ExtraTerms                   &extra_terms)
    : Equations(std::move(given_setting), penalties)
    , terms(forms, extra_terms)
  {
    declare_traits(extra_terms);
    if (!system.is_biharmonic)
      return;

    const DiffusionTerm &outer   = system.equations[0].diffusions[0];
    const Field         &kappa   = *system.equations[outer.of].diffusions[0].weight;
    const BlockDiagonal &inverse = discretization.inverse_mass;
    bending_weight               = std::make_shared<BlockDiagonal>(
      is_constant(kappa) ? inverse * kappa.value() :
                                         inverse * discretization.weighted_mass(kappa) * inverse);
  }

  void
  MixedEquations::residual(BlockVector &dst, const State &state) const
  {
    Evaluation evaluation(terms, state);
    for (unsigned int field = 0; field < system.fields.size(); ++field)
      evaluation.residual(dst.block(field), field);
    fix_means(dst, state.y, -1);
  }

  OperatorChain
  MixedEquations::jacobian(const State &state) const
  {
    Evaluation evaluation(terms, state);
    return linearize(evaluation);
  }

  MixedOperator
  MixedEquations::mixed_operator(const State &state) const
  {
    Assert(system.is_biharmonic, dealii::ExcMessage("The system has another form."));
    Evaluation       evaluation(terms, state);
    const Diffusion &outer = terms.equation(0).diffusions[0];

    MixedOperator A;
    A.mass             = discretization.mass;
    A.laplacian        = terms.equation(outer.term.of).diffusions[0].matrix(evaluation);
    A.stiffness        = bending_weight;
    A.transport        = outer.matrix(evaluation);
    A.transport_factor = outer.factor;

    const Derivatives of_u = local_derivatives(evaluation, 0);
    A.lower_order          = terms.equation(0).clamp.value().matrix;
    if (of_u.size() > 1)
      A.lower_order = std::make_shared<CellBlockMatrix>(sum_of(of_u, discretization.layout));
    if (const Derivatives of_mu = local_derivatives(evaluation, outer.term.of); !of_mu.empty())
      A.curvature = std::make_shared<BlockDiagonal>(discretization.inverse_mass *
                                                    within_cells(of_mu, discretization.layout));
    return A;
  }

  double
  MixedEquations::energy(const State &state) const
  {
    return Evaluation(terms, state).energy();
  }

  std::optional<double>
  MixedEquations::dissipation(const State &state) const
  {
    if (!system.is_biharmonic)
      return {};
    const Terms::OfEquation &workers = terms.equation(0);
    const Vector            &u       = state.y.block(0);
    Evaluation               evaluation(terms, state);
    const Vector            &tested = evaluation.residual(system.fields[0].laplacian);

    Vector image = tested;
    bending_weight->vmult(image, tested);
    const double bending = workers.diffusions[0].factor * dot(image, tested);
    workers.clamp.value().matrix->vmult_add(image = 0, u);
    if (workers.extra)
      workers.extra->vmult_add(image, u);
    return bending + dot(image, u);
  }

  Vector
  MixedEquations::stage(const unsigned int unknown, const State &state) const
  {
    return Evaluation(terms, state)[value_of_field(unknown)];
  }

  Imbalance
  MixedEquations::imbalance(const unsigned int field, const State &state) const
  {
    Assert(traits.is_free(field),
           dealii::ExcMessage("Only a field that nothing holds can be out of balance."));
    Evaluation evaluation(terms, state);

    // What the field's derivatives balance, or would if the data were all on the boundary.
    Vector balanced = discretization.layout.make_vector();
    for (const unsigned int equation :
         {system.fields[field].balance, system.energy.derivatives[field]})
      evaluation.add_divergence(balanced, equation);
    const double size   = std::max(discretization.inverse_mass.norm(balanced),
                                 pi_squared * std::abs(traits.fields[field].longest_wave) *
                                   discretization.mass->norm(state.y.block(field)));
    double       torque = 0;
    for (const FreeTurn &turn : traits.turns)
      if (turn.field == field)
        {
          double work = 0;
          for (unsigned int other = 0; other < system.fields.size(); ++other)
            if (system.fields[other].is_algebraic)
              work += dot(turn.motion.block(other), evaluation.residual(other));
          torque = std::hypot(torque, work);
        }
    return {traits.fields[field].floats ?
              (discretization.one * evaluation.residual(field)) / discretization.volume :
              0,
            size / std::sqrt(discretization.volume),
            torque / std::sqrt(discretization.volume)};
  }
} // namespace lbrfd
