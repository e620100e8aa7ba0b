#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/mixed/field_equation.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    /// The round-off of a sum of fluxes, over the size of the fluxes, with a wide margin.
    constexpr double flux_round_off = 1e-11;

    /// A symmetric matrix conserves mass if it maps 1 to 0. A leak must not pass for round-off.
    void
    require_conservation(const CellBlockMatrix &matrix, const Discretization &discretization)
    {
      const CellLayout &layout = discretization.layout;
      Vector            leaks  = layout.make_vector();
      matrix.vmult_add(leaks, discretization.one);
      double excess = owned(leaks).lpNorm<1>();
      for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
        for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
          excess -= flux_round_off * matrix.kth_block(cell, k).lpNorm<1>();
      if (layout.ranks.sum(excess) > 0)
        throw RunError("the discrete operator does not conserve mass, though the equation does. "
                       "This is a fault of lbrfd");
    }

    /// Whether a function of the model depends on no field but for the value of this one.
    bool
    needs_only_value(const Field &function, const unsigned int field)
    {
      const Variables variables = solution_variables_of(function);
      return variables.empty() || variables == Variables{value_of_field(field)};
    }
  } // namespace

  FieldEquation::FieldEquation(const Forms           &forms,
                               UnitLaplacians        &unit_laplacians,
                               const CellBlockMatrix *extra_term)
    : forms(forms)
    , gradient_energy(forms, unit_laplacians)
    , has_extra_term(extra_term != nullptr)
    , discretization(forms.discretization)
    , unknown(forms.unknown)
    , mobility(unknown.mobility)
    , load(discretization.layout)
  {
    reaction = add_source(load, forms.setting, forms.field);

    auto sum = std::make_shared<CellBlockMatrix>(
      unknown.is_of_the_paper() ? forms.penalty() : CellBlockMatrix(discretization.layout));
    if (extra_term != nullptr)
      sum->add(1, *extra_term);
    sum->share_equal_rows();
    lower_order = sum;

    if (is_constant(*unknown.mobility))
      mobility_factor = unknown.mobility->value();
    if (unknown.dynamics != Dynamics::conserved)
      return;

    if (is_constant(*unknown.mobility))
      constant_transport = unit_laplacians(forms, Role::transport);
    else if (!evolves(*unknown.mobility))
      constant_transport = compacted(forms.laplacian(mobility, Role::transport));
    else
      changing_transport.emplace(forms);

    if (const FieldPointer slope =
          forms.setting.model.potential->derivative(value_of_field(forms.field));
        needs_only_value(*slope, forms.field))
      own_slope = slope;

    conserves_mass = !reaction && !has_extra_term;
    for (const BoundaryCondition *boundary : forms.setting.conditions_in_force(forms.field))
      {
        add_boundary_loads(*boundary);
        conserves_mass &=
          forms.boundary_part(boundary->type, Role::transport) == BoundaryPart::none;
      }
    if (conserves_mass)
      require_conservation(*lower_order, discretization);
    if (conserves_mass && constant_transport)
      require_conservation(constant_transport->interior, discretization);
  }

  void
  FieldEquation::add_boundary_loads(const BoundaryCondition &boundary)
  {
    add_datum(load, forms, boundary, Datum::flux, test_values);
    if (boundary.type == BoundaryType::clamped && unknown.is_of_the_paper())
      add_penalty_data(load, forms, boundary);
    if (boundary.type != BoundaryType::simply_supported)
      return;

    if (!needs_only_value(*unknown.mobility, forms.field) ||
        (!boundary.uses(Datum::chemical_potential) && !own_slope))
      {
        changing_supports.push_back(&boundary);
        return;
      }
    bool depends_on_time = unknown.mobility->depends_on(Variable::t) ||
                           (own_slope && own_slope->depends_on(Variable::t));
    for (const FieldPointer &datum : boundary.data)
      depends_on_time |= datum->depends_on(Variable::t);
    load.add([this, &boundary](
               Vector &dst, const double t) { add_held_potential(dst, boundary, t, nullptr, {}); },
             depends_on_time);
  }

  Array
  FieldEquation::held_potential(const FaceValues &face, const double t, const Bulk &bulk) const
  {
    const BoundaryCondition &boundary = forms.condition(face);
    if (boundary.uses(Datum::chemical_potential))
      return finite_values(face, *boundary[Datum::chemical_potential], t);

    Samples samples(face.arguments(t));
    samples.set(value_of_field(forms.field), finite_values(face, *boundary[Datum::value], t));
    Array mu = -Coefficient(unknown.stiffness).on_side(face, 0, samples.arguments) *
               finite_values(face, *boundary[Datum::laplacian], t);
    if (own_slope)
      mu += face.evaluate(*own_slope, samples.arguments);
    else if (bulk)
      mu +=
        (test_values(face) * discretization.layout.by_cell(*bulk).col(face.sides[0].cell)).array();
    return mu;
  }

  void
  FieldEquation::add_held_potential(Vector                  &dst,
                                    const BoundaryCondition &boundary,
                                    const double             t,
                                    const BlockVector       *y,
                                    const Bulk              &bulk) const
  {
    forms.add_boundary_integrals(
      dst,
      boundary,
      [&](const FaceValues &face) -> Array {
        return forms.on_held_face(mobility, face, t, y) * held_potential(face, t, bulk);
      },
      [&](const FaceValues &face) { return forms.nitsche_test(face); });
  }

  std::shared_ptr<const Laplacian>
  FieldEquation::transport_at(const State &state) const
  {
    if (constant_transport)
      return constant_transport;
    const auto B = std::make_shared<Laplacian>(forms.laplacian(mobility, Role::transport, &state));
    if (conserves_mass)
      require_conservation(B->interior, discretization);
    return B;
  }

  Vector
  FieldEquation::chemical_potential(const State &state, const Bulk &bulk) const
  {
    Vector mu = gradient_energy.chemical_potential(state.t, state.y.block(forms.field));
    if (bulk)
      owned(mu) += owned(*bulk);
    return mu;
  }

  void
  FieldEquation::residual(Vector &dst, const State &state, const Bulk &bulk) const
  {
    const Vector mu = chemical_potential(state, bulk);
    dst             = 0;
    if (constant_transport)
      constant_transport->vmult_add(dst, mu, -mobility_factor);
    else if (changing_transport)
      {
        changing_transport->add(dst, state, mu);
        owned(dst) *= -1;
      }
    else if (is_constant(*unknown.mobility))
      {
        discretization.mass->vmult(dst, mu);
        owned(dst) *= -mobility_factor;
      }
    else
      discretization.for_each_batch(state.t, [&](Batch &batch) {
        batch.add_integrals(dst, -batch.evaluate(*unknown.mobility, state.y) * batch.values(mu));
      });
    lower_order->vmult_add(dst, state.y.block(forms.field), -1);

    // The fluxes between cells are known to cancel, but for round-off that long runs would add up.
    // At the quadrature points one number serves both cells.
    if (conserves_mass && !changing_transport)
      owned(dst) -= dot(discretization.one, dst) / discretization.volume *
                    owned(discretization.basis_integrals);

    load.add_to(dst, state.t);
    for (const BoundaryCondition *boundary : changing_supports)
      add_held_potential(dst, *boundary, state.t, &state.y, bulk);
  }

  CellBlockMatrix
  FieldEquation::mobility_jacobian(const unsigned int by_field,
                                   const State       &state,
                                   const Vector      &mu,
                                   const Bulk        &bulk) const
  {
    return forms.mobility_jacobian(by_field, state, mu, [&](const FaceValues &face) {
      return held_potential(face, state.t, bulk);
    });
  }

  OperatorChain::Target
  FieldEquation::linearize(OperatorChain &chain, const State &state, const Bulk &bulk) const
  {
    const OperatorChain::Target target = unknown.dynamics == Dynamics::conserved ?
                                           linearize_conserved(chain, state, bulk) :
                                           linearize_nonconserved(chain, state, bulk);
    chain.add({forms.field}, {forms.field, 1, lower_order});
    return target;
  }

  OperatorChain::Target
  FieldEquation::linearize_conserved(OperatorChain &chain,
                                     const State   &state,
                                     const Bulk    &bulk) const
  {
    const unsigned int w           = forms.field;
    const bool         needs_trace = !own_slope && !changing_supports.empty() &&
                             !changing_supports[0]->uses(Datum::chemical_potential);
    const unsigned int bulk_stage = needs_trace ? chain.add_stage(w) : 0;
    const auto         add_energy = gradient_energy.linearize(chain);
    const unsigned int mu_stage   = chain.add_stage(w);
    add_energy({mu_stage});
    chain.add({w}, mu_stage, mobility_factor, transport_at(state));

    const Vector mu = chemical_potential(state, bulk);
    for (const Variable variable : mobility.solution_variables)
      {
        const unsigned int other = as_field_variable(variable).value().field;
        chain.add(
          {w},
          {other, 1, std::make_shared<CellBlockMatrix>(mobility_jacobian(other, state, mu, bulk))});
      }
    if (!needs_trace)
      return {mu_stage};

    const auto trace = std::make_shared<CellBlockMatrix>(discretization.layout);
    for (const FaceValues &face : discretization.boundary_faces)
      if (forms.condition(face).type == BoundaryType::simply_supported)
        trace->block(face.sides[0].cell, face.sides[0].cell) +=
          face.integrate(forms.nitsche_test(face),
                         forms.on_held_face(mobility, face, state.t, &state.y),
                         test_values(face));
    chain.add({mu_stage}, {bulk_stage, 1, nullptr, discretization.mass});
    chain.add({w}, {bulk_stage, -1, trace});
    return {bulk_stage};
  }

  OperatorChain::Target
  FieldEquation::linearize_nonconserved(OperatorChain &chain,
                                        const State   &state,
                                        const Bulk    &bulk) const
  {
    const unsigned int w          = forms.field;
    const auto         add_energy = gradient_energy.linearize(chain);
    if (is_constant(*unknown.mobility))
      {
        add_energy({w, mobility_factor});
        return {w, mobility_factor};
      }

    // (M dmu + sum_j dM/dw_j dw_j mu, q)
    const unsigned int mu_stage = chain.add_stage(w);
    add_energy({mu_stage});
    const auto add_weighted =
      [&](const unsigned int node, const Field &weight, const Vector *times) {
        const Matrix table =
          discretization.tabulate(state.t, 1, [&](Batch &batch, Eigen::Ref<Matrix> results) {
            results = batch.evaluate(weight, state.y);
            if (times != nullptr)
              results.array() *= batch.values(*times);
          });
        chain.add(
          {w},
          {node,
           1,
           nullptr,
           std::make_shared<BlockDiagonal>(discretization.weighted_mass(table.col(0).array()))});
      };
    add_weighted(mu_stage, *unknown.mobility, nullptr);
    const Vector mu = chemical_potential(state, bulk);
    for (const Variable variable : mobility.solution_variables)
      add_weighted(
        as_field_variable(variable).value().field, *unknown.mobility->derivative(variable), &mu);
    return {mu_stage};
  }

  MixedOperator
  FieldEquation::mixed_operator(const State &state, const Bulk &bulk) const
  {
    Assert(forms.setting.model.is_of_the_paper(),
           dealii::ExcMessage("This is not the paper's equation."));
    MixedOperator A;
    A.mass             = discretization.mass;
    A.laplacian        = gradient_energy.laplacian;
    A.stiffness        = gradient_energy.beam_weight;
    A.transport        = transport_at(state);
    A.transport_factor = mobility_factor;
    A.lower_order      = lower_order;
    if (!mobility.solution_variables.empty())
      {
        auto sum = std::make_shared<CellBlockMatrix>(
          mobility_jacobian(0, state, chemical_potential(state, bulk), bulk));
        sum->add(1, *lower_order);
        A.lower_order = sum;
      }
    return A;
  }

  double
  FieldEquation::dissipation(const double t, const Vector &u) const
  {
    Vector weighted_v = gradient_energy.minus_laplacian(t, u), image = weighted_v;
    discretization.mass->vmult(weighted_v, weighted_v);
    gradient_energy.beam_weight->vmult(image, weighted_v);
    const double bending = mobility_factor * dot(image, weighted_v);
    lower_order->vmult_add(image = 0, u);
    return bending + dot(image, u);
  }
} // namespace lbrfd
