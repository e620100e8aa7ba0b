#include <lbrfd/equations/mixed/forms.h>

#include <optional>

namespace lbrfd
{
  namespace
  {
    /// Arguments at the points of a cell or of one side of a face, with the solution there.
    struct LocalState
    {
      LocalState(const QuadraturePoints &points, const double t, Array values)
        : u(std::move(values))
        , arguments(points.arguments(t))
      {
        arguments[Variable::u].values = u.size() > 0 ? u.data() : nullptr;
      }

      LocalState(const LocalState &) = delete;

      Array     u;
      Arguments arguments;
    };

    /// table times the unknowns of a cell, or nothing without a vector.
    Array
    apply(const Matrix      &table,
          const CellLayout  &layout,
          const Vector      *vector,
          const unsigned int cell)
    {
      return vector == nullptr ? Array() : Array(table * layout.by_cell(*vector).col(cell));
    }

    /// Each side's own value of `factor`, times twice its weight in the averages of `coefficient`.
    std::array<Array, 2>
    weighted_sides(const Coefficient &factor,
                   const Coefficient &coefficient,
                   const FaceValues  &face,
                   const double       t,
                   const CellLayout  &layout,
                   const Vector      *u)
    {
      std::array<Array, 2> traces;
      for (unsigned int s = 0; s < 2; ++s)
        traces[s] = apply(face.sides[s].basis->values, layout, u, face.sides[s].cell);
      std::array<Array, 2> values = coefficient.doubled_weights(
        face, LocalState(face, t, (traces[0] + traces[1]) / 2).arguments);
      for (unsigned int s = 0; s < 2; ++s)
        values[s] *= factor.on_side(face, s, LocalState(face, t, traces[s]).arguments);
      return values;
    }

    double
    automatic_interior_penalty(const unsigned int degree, const double thickness)
    {
      return 4. * degree * degree / thickness;
    }
  } // namespace

  Forms::Forms(std::shared_ptr<const Discretization> given_discretization,
               Model                                 given_model,
               Penalties                             penalties)
    : discretization(std::move(given_discretization))
    , model(std::move(given_model))
    , penalties(std::move(penalties))
    , condition_of_id(discretization->space->boundary.assign(model.boundary_conditions))
  {
  }

  const BoundaryCondition &
  Forms::condition(const FaceValues &face) const
  {
    return model.boundary_conditions[condition_of_id.at(face.boundary_id)];
  }

  double
  Forms::evaluate(const FieldPointer &penalty, const double h) const
  {
    Arguments arguments;
    arguments[Variable::k].uniform = discretization->space->degree;
    arguments[Variable::h].uniform = h;
    return penalty ? penalty->value(arguments) : 0;
  }

  Array
  Forms::rigidity(const FaceValues &face) const
  {
    const LocalState state(face, 0, face.evaluate(*condition(face).value, face.arguments(0)));
    return Coefficient(model.stiffness).on_side(face, 0, state.arguments) *
           Coefficient(model.mobility).on_side(face, 0, state.arguments);
  }

  Array
  Forms::value_penalty(const FaceValues &face) const
  {
    if (penalties.boundary_value)
      return Array::Constant(face.weights.size(), evaluate(penalties.boundary_value, face.h));
    return rigidity(face) * std::pow(discretization->space->degree, 6) /
           std::pow(face.thickness, 3);
  }

  double
  Forms::slope_penalty(const FaceValues &face) const
  {
    return evaluate(penalties.boundary_slope, face.h);
  }

  double
  Forms::interior_penalty(const double h, const double thickness) const
  {
    return penalties.interior ?
             evaluate(penalties.interior, h) :
             automatic_interior_penalty(discretization->space->degree, thickness);
  }

  Laplacian
  Forms::laplacian(const Coefficient &coefficient, const double t, const Vector *u) const
  {
    return assemble_laplacian(coefficient, t, u, false);
  }

  Laplacian
  Forms::preconditioning_laplacian(const Coefficient &coefficient,
                                   const double       t,
                                   const Vector      &u) const
  {
    return assemble_laplacian(coefficient, t, &u, true);
  }

  Laplacian
  Forms::assemble_laplacian(const Coefficient &coefficient,
                            const double       t,
                            const Vector      *u,
                            const bool         for_preconditioning) const
  {
    const CellLayout &layout  = discretization->layout;
    const auto        sigma_I = [&](const FaceValues &face) {
      return for_preconditioning ?
                      automatic_interior_penalty(discretization->space->degree, face.thickness) :
                      interior_penalty(face.h, face.thickness);
    };
    Laplacian B(layout);
    Workers   workers;

    // c grad w . grad q
    workers.cell = [&](const CellValues &cell, Results &results) {
      const Array c = coefficient(
        cell, LocalState(cell, t, apply(cell.basis->values, layout, u, cell.cell)).arguments);
      Matrix local = Matrix::Zero(layout.block_size, layout.block_size);
      for (unsigned int d = 0; d < cell.coordinates.cols(); ++d)
        {
          const Matrix derivatives = cell.derivatives(d);
          local += cell.integrate(derivatives, c, derivatives);
        }
      results.add(B.interior, {cell.cell}, std::move(local));
    };

    // sigma_I {c} [w] [q] - {c dw/dn} [q] - [w] {c dq/dn}, with weighted averages
    workers.face = [&](const FaceValues &face, Results &results) {
      const std::array<Array, 2> c = weighted_sides(coefficient, coefficient, face, t, layout, u);
      const Matrix               jumps = face.jumps();
      const Matrix               half =
        face.integrate(jumps,
                       Array::Ones(c[0].size()),
                       (sigma_I(face) * (c[0] + c[1]) / 4).matrix().asDiagonal() * jumps -
                         face.mean_normal_derivatives(c[0], c[1]));
      results.add(B.interior, {face.sides[0].cell, face.sides[1].cell}, half + half.transpose());
    };

    // Clamped: -c dw/dn q. Simply supported: c (sigma_D w q - dw/dn q - w dq/dn).
    workers.boundary = [&](const FaceValues &face, Results &results) {
      const BoundaryCondition &boundary = condition(face);
      if (boundary.type == BoundaryType::no_flux)
        return;
      const auto &[cell, basis, normal_derivatives] = face.sides[0];
      const Array c                                 = coefficient.on_side(
        face, 0, LocalState(face, t, face.evaluate(*boundary.value, face.arguments(t))).arguments);
      Matrix local = -face.integrate(basis->values, c, normal_derivatives);
      // Squared, the preconditioner's penalty on a clamped edge should not dwarf sigma_0.
      const double sigma_D = (boundary.type == BoundaryType::clamped ? 1 : 2) * sigma_I(face);
      if (boundary.type == BoundaryType::simply_supported || for_preconditioning)
        local +=
          Matrix(local.transpose()) + face.integrate(basis->values, sigma_D * c, basis->values);
      results.add(B.transposed_boundary, {cell}, local.transpose());
      results.add(B.boundary, {cell}, std::move(local));
    };

    std::optional<GhostAccess> ghosts;
    if (u != nullptr)
      ghosts.emplace(*u);
    discretization->space->loop(workers);
    return B;
  }

  CellBlockMatrix
  Forms::penalty() const
  {
    CellBlockMatrix J(discretization->layout);
    Workers         workers;

    // sigma_0 u q + sigma_1 du/dn dq/dn
    workers.boundary = [&](const FaceValues &face, Results &results) {
      if (condition(face).type != BoundaryType::clamped)
        return;
      const auto &[cell, basis, normal_derivatives] = face.sides[0];
      results.add(J,
                  {cell},
                  face.integrate(basis->values, value_penalty(face), basis->values) +
                    face.integrate(normal_derivatives,
                                   Array::Constant(face.weights.size(), slope_penalty(face)),
                                   normal_derivatives));
    };

    // sigma_J [u] [q]
    if (penalties.interior_jump && !penalties.interior_jump->is_zero())
      workers.face = [&](const FaceValues &face, Results &results) {
        const Matrix jumps = face.jumps();
        results.add(J,
                    {face.sides[0].cell, face.sides[1].cell},
                    face.integrate(jumps,
                                   Array::Constant(face.weights.size(),
                                                   evaluate(penalties.interior_jump, face.h)),
                                   jumps));
      };

    discretization->space->loop(workers);
    return J;
  }

  CellBlockMatrix
  Forms::lower_order_jacobian(const double t, const Vector &u, const Vector &mu) const
  {
    const CellLayout  &layout = discretization->layout;
    const unsigned int dim = discretization->space->dimension, n = layout.block_size;
    const FieldPointer M_u = model.mobility->derivative(Variable::u),
                       f_u = model.source->derivative(Variable::u);
    std::vector<FieldPointer> f_gradient;
    for (unsigned int d = 0; d < dim; ++d)
      f_gradient.push_back(model.source->derivative(component(Variable::u_x, d)));

    CellBlockMatrix jacobian(layout);
    Workers         workers;

    // M' w grad mu . grad q - (f_u w + f_(grad u) . grad w) q
    workers.cell = [&](const CellValues &cell, Results &results) {
      const Matrix       &values = cell.basis->values;
      LocalState          state(cell, t, apply(values, layout, &u, cell.cell));
      std::vector<Matrix> derivatives(dim);
      std::vector<Array>  gradient(dim);
      for (unsigned int d = 0; d < dim; ++d)
        {
          derivatives[d] = cell.derivatives(d);
          gradient[d]    = apply(derivatives[d], layout, &u, cell.cell);
          state.arguments[component(Variable::u_x, d)].values = gradient[d].data();
        }

      const Array slope = cell.evaluate(*M_u, state.arguments);
      Matrix      local = -cell.integrate(values, cell.evaluate(*f_u, state.arguments), values);
      for (unsigned int d = 0; d < dim; ++d)
        local +=
          cell.integrate(
            derivatives[d], slope * apply(derivatives[d], layout, &mu, cell.cell), values) -
          cell.integrate(values, cell.evaluate(*f_gradient[d], state.arguments), derivatives[d]);
      results.add(jacobian, {cell.cell}, std::move(local));
    };

    // For each side: M' w / 2 (sigma_I [mu] [q] - dmu/dn [q] - [mu] dq/dn)
    if (!M_u->is_zero())
      workers.face = [&](const FaceValues &face, Results &results) {
        const auto &sides = face.sides;
        const Array jump  = apply(sides[0].basis->values, layout, &mu, sides[0].cell) -
                           apply(sides[1].basis->values, layout, &mu, sides[1].cell);
        const std::array<Array, 2> slopes =
          weighted_sides(Coefficient(M_u), Coefficient(model.mobility), face, t, layout, &u);
        Matrix local(2 * n, 2 * n);
        for (unsigned int s = 0; s < 2; ++s)
          {
            const auto &[cell, basis, normal_derivatives] = sides[s];
            const Array slope                             = slopes[s] / 2;
            local.middleCols(s * n, n) =
              face.integrate(face.jumps(),
                             slope * (interior_penalty(face.h, face.thickness) * jump -
                                      apply(normal_derivatives, layout, &mu, cell)),
                             basis->values);
            local.block(s * n, s * n, n, n) -=
              face.integrate(normal_derivatives, slope * jump, basis->values);
          }
        results.add(jacobian, {sides[0].cell, sides[1].cell}, std::move(local));
      };

    const GhostAccess ghosts_of_u(u), ghosts_of_mu(mu);
    discretization->space->loop(workers);
    return jacobian;
  }

  void
  Forms::add_boundary_integrals(Vector                                         &dst,
                                const std::size_t                               condition,
                                const std::function<Array(const FaceValues &)> &datum,
                                const TestFunction                             &test) const
  {
    discretization->layout.ranks.together([&] {
      for (const FaceValues &face : discretization->boundary_faces)
        if (condition_of_id.at(face.boundary_id) == condition)
          discretization->layout.by_cell(dst).col(face.sides[0].cell) +=
            test(face).transpose() * (datum(face) * face.weights).matrix();
    });
  }
} // namespace lbrfd
