#include <lbrfd/equations/mixed/forms.h>

#include <optional>

namespace lbrfd
{
  namespace
  {
    /// table times the unknowns of a cell.
    Array
    apply(const Matrix      &table,
          const CellLayout  &layout,
          const Vector      &vector,
          const unsigned int cell)
    {
      return table * layout.by_cell(vector).col(cell);
    }

    /// The arguments of a coefficient at some points, where `values_of(vector)`
    /// gives those of a field.
    template <typename Values>
    Samples
    samples_for(const Coefficient      &coefficient,
                const QuadraturePoints &points,
                const State            *state,
                const Values           &values_of)
    {
      Assert(state != nullptr || coefficient.solution_variables.empty(),
             dealii::ExcMessage("The coefficient needs a state."));
      Samples samples(points.arguments(state != nullptr ? state->t : 0));
      for (const Variable variable : coefficient.solution_variables)
        samples.set(variable, values_of(state->y.block(as_field_variable(variable).value().field)));
      return samples;
    }

    Array
    on_cell(const Coefficient &coefficient,
            const CellValues  &cell,
            const CellLayout  &layout,
            const State       *state)
    {
      const auto values = [&](const Vector &w) {
        return apply(cell.basis->values, layout, w, cell.cell);
      };
      return coefficient(cell, samples_for(coefficient, cell, state, values).arguments);
    }

    /// Each side's own value of `factor`, times twice its weight in the averages of `coefficient`.
    std::array<Array, 2>
    weighted_sides(const Coefficient &factor,
                   const Coefficient &coefficient,
                   const FaceValues  &face,
                   const CellLayout  &layout,
                   const State       *state)
    {
      const auto trace = [&](const unsigned int s, const Vector &w) {
        return apply(face.sides[s].basis->values, layout, w, face.sides[s].cell);
      };
      const auto mean = [&](const Vector &w) -> Array { return (trace(0, w) + trace(1, w)) / 2; };
      std::array<Array, 2> values =
        coefficient.doubled_weights(face, samples_for(coefficient, face, state, mean).arguments);
      for (unsigned int s = 0; s < 2; ++s)
        values[s] *= factor.on_side(face, s, samples_for(factor, face, state, [&](const Vector &w) {
                                               return trace(s, w);
                                             }).arguments);
      return values;
    }

  } // namespace

  Forms::Forms(const ModelOnMesh &setting, const unsigned int field, Penalties penalties)
    : setting(setting)
    , discretization(*setting.discretization)
    , field(field)
    , unknown(setting.model.fields.at(field))
    , penalties(std::move(penalties))
  {
  }

  const BoundaryCondition &
  Forms::condition(const FaceValues &face) const
  {
    return setting.condition(field, face);
  }

  BoundaryPart
  Forms::boundary_part(const BoundaryType type, const Role role) const
  {
    if (type != BoundaryType::clamped)
      return type == BoundaryType::no_flux ? BoundaryPart::none : BoundaryPart::nitsche;
    // A clamped edge gives mu no condition at fourth order, and its flux at sixth.
    return role == Role::gradient                             ? BoundaryPart::nitsche :
           role == Role::transport && unknown.has_curvature() ? BoundaryPart::none :
                                                                BoundaryPart::one_sided;
  }

  double
  Forms::evaluate(const FieldPointer &penalty, const double h) const
  {
    Arguments arguments;
    arguments[Variable::k].uniform = discretization.space->degree;
    arguments[Variable::h].uniform = h;
    return penalty ? penalty->value(arguments) : 0;
  }

  Matrix
  Forms::nitsche_test(const FaceValues &face) const
  {
    return 2 * interior_penalty(face.h, face.thickness) * face.sides[0].basis->values -
           face.sides[0].normal_derivatives;
  }

  Array
  Forms::on_held_face(const Coefficient &coefficient,
                      const FaceValues  &face,
                      const double       t,
                      const BlockVector *y) const
  {
    Samples samples(face.arguments(t));
    for (const Variable variable : coefficient.solution_variables)
      if (const unsigned int other = as_field_variable(variable).value().field; other == field)
        samples.set(variable, face.evaluate(*condition(face)[Datum::value], samples.arguments));
      else
        samples.set(variable,
                    apply(face.sides[0].basis->values,
                          discretization.layout,
                          y->block(other),
                          face.sides[0].cell));
    return coefficient.on_side(face, 0, samples.arguments);
  }

  Array
  Forms::rigidity(const FaceValues &face) const
  {
    if (unknown.has_curvature())
      return Coefficient(unknown.curvature_stiffness).on_side(face, 0, face.arguments());
    Samples samples = setting.initial_samples(face.arguments(), face.weights.size());
    samples.set(value_of_field(field),
                face.evaluate(*condition(face)[Datum::value], face.arguments()));
    return Coefficient(unknown.stiffness).on_side(face, 0, samples.arguments) *
           Coefficient(unknown.mobility).on_side(face, 0, samples.arguments);
  }

  Array
  Forms::value_penalty(const FaceValues &face) const
  {
    if (penalties.boundary_value)
      return Array::Constant(face.weights.size(), evaluate(penalties.boundary_value, face.h));
    return rigidity(face) * std::pow(discretization.space->degree, 6) / std::pow(face.thickness, 3);
  }

  double
  Forms::slope_penalty(const FaceValues &face) const
  {
    return evaluate(penalties.boundary_slope, face.h);
  }

  double
  Forms::interior_penalty(const double h, const double thickness) const
  {
    return penalties.interior ? evaluate(penalties.interior, h) :
                                automatic_interior_penalty(discretization.space->degree, thickness);
  }

  double
  Forms::interior_penalty(const FaceValues &face, const bool for_preconditioning) const
  {
    return for_preconditioning ?
             automatic_interior_penalty(discretization.space->degree, face.thickness) :
             interior_penalty(face.h, face.thickness);
  }

  Laplacian
  Forms::laplacian(const Coefficient &coefficient,
                   const Role         role,
                   const State       *state,
                   const bool         for_preconditioning) const
  {
    const CellLayout &layout = discretization.layout;
    Laplacian         B(layout);
    Workers           workers;

    // c grad w . grad q
    workers.cell = [&](const CellValues &cell, Results &results) {
      const Array c     = on_cell(coefficient, cell, layout, state);
      Matrix      local = Matrix::Zero(layout.block_size, layout.block_size);
      for (unsigned int d = 0; d < cell.coordinates.cols(); ++d)
        {
          const Matrix derivatives = cell.derivatives(d);
          local += cell.integrate(derivatives, c, derivatives);
        }
      results.add(B.interior, {cell.cell}, std::move(local));
    };

    // sigma_I {c} [w] [q] - {c dw/dn} [q] - [w] {c dq/dn}, with weighted averages
    workers.face = [&](const FaceValues &face, Results &results) {
      const std::array<Array, 2> c = weighted_sides(coefficient, coefficient, face, layout, state);
      const Matrix               jumps = face.jumps();
      const Matrix               half  = face.integrate(
        jumps,
        Array::Ones(c[0].size()),
        (interior_penalty(face, for_preconditioning) * (c[0] + c[1]) / 4).matrix().asDiagonal() *
            jumps -
          face.mean_normal_derivatives(c[0], c[1]));
      results.add(B.interior, {face.sides[0].cell, face.sides[1].cell}, half + half.transpose());
    };

    std::optional<GhostAccess<BlockVector>> ghosts;
    if (state != nullptr)
      ghosts.emplace(state->y);
    discretization.space->loop(workers);
    add_boundary_part(B, coefficient, role, state, for_preconditioning);
    return B;
  }

  void
  Forms::add_boundary_part(Laplacian         &B,
                           const Coefficient &coefficient,
                           const Role         role,
                           const State       *state,
                           const bool         for_preconditioning) const
  {
    for (const FaceValues &face : discretization.boundary_faces)
      {
        const BoundaryPart part = boundary_part(condition(face).type, role);
        if (part == BoundaryPart::none)
          continue;
        const auto &[cell, basis, normal_derivatives] = face.sides[0];
        const Array c = state != nullptr ? on_held_face(coefficient, face, state->t, &state->y) :
                                           on_held_face(coefficient, face, 0, nullptr);
        Matrix      local = -face.integrate(basis->values, c, normal_derivatives);

        // Squared, the preconditioner's penalty on a clamped edge should not dwarf sigma_0.
        const double sigma_D =
          (part == BoundaryPart::one_sided ? 1 : 2) * interior_penalty(face, for_preconditioning);
        if (part == BoundaryPart::nitsche || for_preconditioning)
          local +=
            Matrix(local.transpose()) + face.integrate(basis->values, sigma_D * c, basis->values);
        B.transposed_boundary.block(cell, cell) += local.transpose();
        B.boundary.block(cell, cell) += local;
      }
  }

  CellBlockMatrix
  Forms::penalty() const
  {
    // sigma_0 u q + sigma_1 du/dn dq/dn
    CellBlockMatrix J = jump_penalty();
    for (const FaceValues &face : discretization.boundary_faces)
      if (const auto &[cell, basis, normal_derivatives] = face.sides[0];
          condition(face).type == BoundaryType::clamped)
        J.block(cell, cell) +=
          face.integrate(basis->values, value_penalty(face), basis->values) +
          face.integrate(normal_derivatives,
                         Array::Constant(face.weights.size(), slope_penalty(face)),
                         normal_derivatives);
    return J;
  }

  CellBlockMatrix
  Forms::jump_penalty() const
  {
    CellBlockMatrix J(discretization.layout);
    if (!penalties.interior_jump || penalties.interior_jump->is_zero())
      return J;

    // sigma_J [u] [q]
    Workers workers;
    workers.face = [&](const FaceValues &face, Results &results) {
      const Matrix jumps = face.jumps();
      const Array  sigma =
        Array::Constant(face.weights.size(), evaluate(penalties.interior_jump, face.h));
      results.add(J, {face.sides[0].cell, face.sides[1].cell}, face.integrate(jumps, sigma, jumps));
    };
    discretization.space->loop(workers);
    return J;
  }

  CellBlockMatrix
  Forms::mobility_jacobian(const unsigned int                              by_field,
                           const State                                    &state,
                           const Vector                                   &mu,
                           const std::function<Array(const FaceValues &)> &held_potential) const
  {
    const CellLayout  &layout = discretization.layout;
    const unsigned int n      = layout.block_size;
    const Coefficient  mobility(unknown.mobility),
      slope(unknown.mobility->derivative(value_of_field(by_field)));
    CellBlockMatrix jacobian(layout);
    Workers         workers;

    // M' w grad mu . grad q
    workers.cell = [&](const CellValues &cell, Results &results) {
      const Array c     = on_cell(slope, cell, layout, &state);
      Matrix      local = Matrix::Zero(n, n);
      for (unsigned int d = 0; d < cell.coordinates.cols(); ++d)
        {
          const Matrix derivatives = cell.derivatives(d);
          local += cell.integrate(
            derivatives, c * apply(derivatives, layout, mu, cell.cell), cell.basis->values);
        }
      results.add(jacobian, {cell.cell}, std::move(local));
    };

    // For each side: M' w / 2 (sigma_I [mu] [q] - dmu/dn [q] - [mu] dq/dn)
    workers.face = [&](const FaceValues &face, Results &results) {
      const auto &sides = face.sides;
      const Array jump  = apply(sides[0].basis->values, layout, mu, sides[0].cell) -
                         apply(sides[1].basis->values, layout, mu, sides[1].cell);
      const std::array<Array, 2> slopes = weighted_sides(slope, mobility, face, layout, &state);
      Matrix                     local(2 * n, 2 * n);
      for (unsigned int s = 0; s < 2; ++s)
        {
          const auto &[cell, basis, normal_derivatives] = sides[s];
          const Array c                                 = slopes[s] / 2;
          local.middleCols(s * n, n) =
            face.integrate(face.jumps(),
                           c * (interior_penalty(face.h, face.thickness) * jump -
                                apply(normal_derivatives, layout, mu, cell)),
                           basis->values);
          local.block(s * n, s * n, n, n) -=
            face.integrate(normal_derivatives, c * jump, basis->values);
        }
      results.add(jacobian, {sides[0].cell, sides[1].cell}, std::move(local));
    };

    // M' w ((mu - held mu) (sigma_D q - dq/dn) - dmu/dn q). The field's own value is a datum there.
    workers.boundary = [&](const FaceValues &face, Results &results) {
      const BoundaryPart part = boundary_part(condition(face).type, Role::transport);
      if (part == BoundaryPart::none || by_field == field)
        return;
      const auto &[cell, basis, normal_derivatives] = face.sides[0];
      const Array c                                 = on_held_face(slope, face, state.t, &state.y);
      Matrix      local                             = -face.integrate(
        basis->values, c * apply(normal_derivatives, layout, mu, cell), basis->values);
      if (part == BoundaryPart::nitsche)
        local += face.integrate(nitsche_test(face),
                                c * (apply(basis->values, layout, mu, cell) - held_potential(face)),
                                basis->values);
      results.add(jacobian, {cell}, std::move(local));
    };

    const GhostAccess ghosts_of_y(state.y);
    const GhostAccess ghosts_of_mu(mu);
    discretization.space->loop(workers);
    return jacobian;
  }

  void
  Forms::add_boundary_integrals(Vector                                         &dst,
                                const BoundaryCondition                        &boundary,
                                const std::function<Array(const FaceValues &)> &datum,
                                const TestFunction                             &test) const
  {
    discretization.layout.ranks.together([&] {
      for (const FaceValues &face : discretization.boundary_faces)
        if (&condition(face) == &boundary)
          discretization.layout.by_cell(dst).col(face.sides[0].cell) +=
            test(face).transpose() * (datum(face) * face.weights).matrix();
    });
  }
} // namespace lbrfd
