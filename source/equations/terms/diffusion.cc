#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/terms/diffusion.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    /// The round-off of a sum of fluxes, over the size of the fluxes, with a wide margin.
    constexpr double flux_round_off = 1e-11;
  } // namespace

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

  double
  half_square(const CellBlockMatrix &matrix, const Vector &u, const Discretization &discretization)
  {
    Vector variation = u, image = discretization.layout.make_vector();
    owned(variation) -= discretization.mean(u) * owned(discretization.one);
    matrix.vmult_add(image, variation);
    return dot(image, variation) / 2;
  }

  Diffusion::Diffusion(const Forms         &forms,
                       const DiffusionTerm &term,
                       const unsigned int   field,
                       const bool           conserves)
    : term(term)
    , forms(forms)
    , field(field)
    , coefficient(term.coefficient.function)
    , closures(forms.closures(term.of, term.is_open))
    , conserves(conserves)
    , may_lag(forms.system.may_lag(term))
    , loads(forms, field)
  {
    const Discretization &discretization = forms.discretization;
    const FieldPointer   &c              = term.coefficient.function;
    if (is_constant(*c))
      {
        // The paper's B and its transpose are one matrix.
        Closures shared = closures;
        is_transposed   = std::count(shared.begin(), shared.end(), Closure::neither) == 0;
        if (is_transposed)
          std::replace(shared.begin(), shared.end(), Closure::both, Closure::neither);
        constant_matrix = forms.unit_laplacian(shared);
        factor          = c->value();
      }
    else if (!evolves(*c))
      constant_matrix = compacted(forms.laplacian(coefficient, closures));
    if (constant_matrix && conserves)
      require_conservation(constant_matrix->interior, discretization);

    if (term.weight && is_constant(*term.weight))
      factor *= term.weight->value();
    else if (term.weight)
      weight = std::make_shared<BlockDiagonal>(discretization.weighted_mass(*term.weight) *
                                               discretization.inverse_mass);

    for (unsigned int part = 0; part < closures.size(); ++part)
      {
        const FieldPointer varying = is_constant(*c) ? nullptr : c;
        loads.add(part, term.slopes[part], test_values, varying);
        if (const std::optional<BoundaryData> &value = forms.system.equations[term.of].values[part])
          loads.add(
            part,
            *value,
            [&forms, is_open = term.is_open[part]](const FaceValues &face) {
              return forms.test_of_value(face, is_open);
            },
            varying);
      }
  }

  void
  Diffusion::add_to(Vector &dst, Operands &operands) const
  {
    const Vector &u = operands[value_of_field(term.of)];
    Vector        unweighted;
    if (weight)
      unweighted.reinit(dst);
    Vector &sum = weight ? unweighted : dst;

    if (constant_matrix)
      {
        constant_matrix->interior.vmult_add(sum, u, -factor);
        (is_transposed ? constant_matrix->transposed_boundary : constant_matrix->boundary)
          .vmult_add(sum, u, -factor);
      }
    else
      apply_at_points(sum, operands);
    loads.add_to(sum, operands, factor);

    if (weight)
      {
        weight->vmult(unweighted, unweighted);
        owned(dst) += owned(unweighted);
      }
  }

  std::optional<Operands>
  Diffusion::lagging(const State &state) const
  {
    if (!may_lag || state.lagged == nullptr)
      return {};
    return std::optional<Operands>(
      std::in_place, forms.discretization, State{state.t, *state.lagged, state.lagged});
  }

  std::array<Matrix, 2>
  Diffusion::on_faces(const std::size_t b, const Vector &u, const Operands &of_coefficient) const
  {
    const CellLayout      &layout = forms.discretization.layout;
    const FaceBatch       &batch  = forms.faces().batches[b];
    const auto            &sides  = batch.sides;
    const double           t      = of_coefficient.state.t;
    std::array<Samples, 2> own{Samples(batch.arguments(t)), Samples(batch.arguments(t))};
    Samples                mean(batch.arguments(t));
    for (const Variable variable : coefficient.solution_variables)
      {
        const Vector &w     = of_coefficient.at(variable);
        Array         first = sides[0].values(sides[0].gather(layout, w)),
              second        = sides[1].values(sides[1].gather(layout, w));
        if (coefficient.varies_in_space)
          mean.set(variable, (first + second) / 2);
        own[0].set(variable, std::move(first));
        own[1].set(variable, std::move(second));
      }

    // Each side's share in the average of -c, with the weights of the points.
    std::array<Array, 2> c = coefficient.doubled_weights(batch, mean.arguments);
    for (unsigned int s = 0; s < 2; ++s)
      c[s] *= coefficient.on_side(batch, s, own[s].arguments) * batch.weights * (-factor / 2);

    // (sigma_I {c} [u] - {c du/dn}) [q] - [u] {c dq/dn}
    const Matrix u_0 = sides[0].gather(layout, u), u_1 = sides[1].gather(layout, u);
    const Array  jump = sides[0].values(u_0) - sides[1].values(u_1);
    const Array  flux = raise_of_penalty(coefficient, of_coefficient.state) *
                         forms.faces().penalties[b] * (c[0] + c[1]) * jump -
                       c[0] * sides[0].normal_derivatives(u_0) -
                       c[1] * sides[1].normal_derivatives(u_1);
    return {sides[0].test(flux, -c[0] * jump), sides[1].test(-flux, -c[1] * jump)};
  }

  void
  Diffusion::apply_at_points(Vector &dst, Operands &operands) const
  {
    const Discretization         &discretization = forms.discretization;
    const CellLayout             &layout         = discretization.layout;
    const std::vector<FaceBatch> &batches        = forms.faces().batches;
    const State                  &state          = operands.state;

    std::optional<Operands> lagged         = lagging(state);
    Operands               &of_coefficient = lagged ? *lagged : operands;
    const auto              ghosts         = operands.with_ghosts({value_of_field(term.of)}),
               further_ghosts = of_coefficient.with_ghosts(coefficient.solution_variables);
    const Vector &u           = operands.at(value_of_field(term.of));

    // c grad u . grad q
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      of_coefficient.bind(batch, coefficient.solution_variables);
      const Array c = -factor * batch.evaluate(*term.coefficient.function, of_coefficient.state.y);
      std::vector<Array> flux = batch.gradient(u);
      for (Array &component : flux)
        component *= c;
      batch.add_gradient_integrals(dst, flux);
    });

    add_face_integrals(dst, layout, batches, [&](const std::size_t batch) {
      return on_faces(batch, u, of_coefficient);
    });

    for (const FaceValues &face : discretization.boundary_faces)
      if (const Closure closure = closures[forms.setting.part(face)]; closure != Closure::flux)
        {
          const auto &[cell, basis, normal_derivatives] = face.sides[0];
          const auto  unknowns                          = layout.by_cell(u).col(cell);
          const Array c =
            factor * face.weights *
            coefficient.on_side(
              face,
              0,
              forms.on_boundary(face, coefficient.solution_variables, field, state.t, &operands)
                .arguments);
          auto row = layout.by_cell(dst).col(cell);
          if (closure != Closure::both)
            row +=
              basis->values.transpose() * (c * (normal_derivatives * unknowns).array()).matrix();
          if (closure != Closure::neither)
            row -= forms.test_of_value(face, closure == Closure::value).transpose() *
                   (c * (basis->values * unknowns).array()).matrix();
        }
  }

  std::shared_ptr<const Laplacian>
  Diffusion::matrix(Operands &operands) const
  {
    if (constant_matrix)
      return constant_matrix;
    std::optional<Operands> lagged = lagging(operands.state);
    const auto              B      = std::make_shared<Laplacian>(
      forms.laplacian(coefficient, closures, lagged ? &*lagged : &operands, field));
    if (conserves)
      require_conservation(B->interior, forms.discretization);
    return B;
  }

  void
  Diffusion::linearize_laplacian(Derivatives &derivatives, Operands &operands) const
  {
    const std::shared_ptr<const Laplacian> B = matrix(operands);
    for (const CellBlockMatrix *part :
         {&B->interior, is_transposed ? &B->transposed_boundary : &B->boundary})
      derivatives.push_back({value_of_field(term.of), factor, {B, part}, weight});
  }

  void
  Diffusion::linearize_rest(Derivatives &derivatives, Operands &operands) const
  {
    if (lagging(operands.state))
      return;
    for (const auto &[variable, slope] : term.coefficient.derivatives)
      derivatives.push_back({variable,
                             factor,
                             std::make_shared<CellBlockMatrix>(
                               forms.laplacian_derivative(term, field, variable, slope, operands)),
                             weight});
    loads.linearize(derivatives, operands, factor, weight);
  }

  double
  Diffusion::energy(Operands &operands) const
  {
    const Discretization &discretization = forms.discretization;
    const CellLayout     &layout         = discretization.layout;
    const Vector         &u              = operands[value_of_field(term.of)];
    if (weight && !weighted_matrix)
      weighted_matrix = compacted(forms.laplacian(Coefficient(term.weight), closures));
    const double inside =
      factor *
      half_square((weight ? weighted_matrix : matrix(operands))->interior, u, discretization);
    if (term.weight)
      return inside;

    // c (sigma_D/2 (u - g0)^2 - du/dn (u - g0))
    double                                          on_boundary = 0;
    const std::vector<std::optional<BoundaryData>> &values = forms.system.equations[term.of].values;
    operands.make_all(variables_in(values));
    for (const FaceValues &face : discretization.boundary_faces)
      if (const std::optional<BoundaryData> &value = values[forms.setting.part(face)])
        {
          const Array misfit =
                        trace(face, 0, layout, u) - forms.on_boundary(face, *value, operands),
                      slope = face.sides[0].normal_derivatives *
                              layout.by_cell(u).col(face.sides[0].cell);
          on_boundary +=
            (coefficient.on_side(face, 0, face.arguments()) * misfit *
             (forms.interior_penalty(face.h, face.thickness) * misfit - slope) * face.weights)
              .sum();
        }
    return inside + layout.ranks.sum(on_boundary);
  }
} // namespace lbrfd
