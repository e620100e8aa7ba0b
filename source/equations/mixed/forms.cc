#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/space/trace_basis.h>

#include <Eigen/Cholesky>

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

    template <typename Values>
    Samples
    samples_for(const Coefficient      &coefficient,
                const QuadraturePoints &points,
                const Operands         *operands,
                const Values           &values_of)
    {
      Assert(operands != nullptr || coefficient.solution_variables.empty(),
             dealii::ExcMessage("The coefficient needs a state."));
      return operands != nullptr ?
               operands->samples(points, coefficient.solution_variables, values_of) :
               Samples(points.arguments());
    }

    Array
    on_cell(const Coefficient &coefficient,
            const CellValues  &cell,
            const CellLayout  &layout,
            const Operands    *operands)
    {
      const auto values = [&](const Vector &w) {
        return apply(cell.basis->values, layout, w, cell.cell);
      };
      return coefficient(cell, samples_for(coefficient, cell, operands, values).arguments);
    }

    /// c grad w . grad q
    Matrix
    cell_integrals(const Coefficient &coefficient,
                   const CellValues  &cell,
                   const CellLayout  &layout,
                   const Operands    *operands)
    {
      const Array c     = on_cell(coefficient, cell, layout, operands);
      Matrix      local = Matrix::Zero(layout.block_size, layout.block_size);
      for (unsigned int d = 0; d < cell.coordinates.cols(); ++d)
        {
          const Matrix derivatives = cell.derivatives(d);
          local += cell.integrate(derivatives, c, derivatives);
        }
      return local;
    }

    /// Each side's own value of `factor`, times twice its weight in the averages of `coefficient`.
    std::array<Array, 2>
    weighted_sides(const Coefficient &factor,
                   const Coefficient &coefficient,
                   const FaceValues  &face,
                   const CellLayout  &layout,
                   const Operands    *operands)
    {
      const auto mean = [&](const Vector &w) -> Array {
        return (trace(face, 0, layout, w) + trace(face, 1, layout, w)) / 2;
      };
      std::array<Array, 2> values =
        coefficient.doubled_weights(face, samples_for(coefficient, face, operands, mean).arguments);
      for (unsigned int s = 0; s < 2; ++s)
        values[s] *=
          factor.on_side(face, s, samples_for(factor, face, operands, [&](const Vector &w) {
                                    return trace(face, s, layout, w);
                                  }).arguments);
      return values;
    }
  } // namespace

  Array
  trace(const FaceValues &face, const unsigned int side, const CellLayout &layout, const Vector &u)
  {
    return apply(face.sides[side].basis->values, layout, u, face.sides[side].cell);
  }

  Forms::Forms(const SystemOnMesh &setting, Penalties penalties)
    : setting(setting)
    , system(setting.system)
    , discretization(*setting.discretization)
    , penalties(std::move(penalties))
  {
  }

  Closures
  Forms::closures(const unsigned int of, const std::vector<bool> &is_open) const
  {
    AssertDimension(is_open.size(), system.n_parts);
    Closures all;
    for (unsigned int part = 0; part < system.n_parts; ++part)
      if (system.equations[of].values[part])
        all.push_back(is_open[part] ? Closure::value : Closure::both);
      else
        all.push_back(is_open[part] ? Closure::neither : Closure::flux);
    return all;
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
  Forms::test_of_value(const FaceValues &face, const bool is_open) const
  {
    return (is_open ? 2 * interior_penalty(face.h, face.thickness) : 0) *
             face.sides[0].basis->values -
           face.sides[0].normal_derivatives;
  }

  Array
  Forms::value_penalty(const System::Equation &equation, const FaceValues &face) const
  {
    if (penalties.boundary_value)
      return Array::Constant(face.weights.size(), evaluate(penalties.boundary_value, face.h));
    return rigidity(equation, face) * std::pow(discretization.space->degree, 6) /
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
                   const Closures    &closures,
                   Operands          *operands,
                   const unsigned int field,
                   const bool         for_preconditioning) const
  {
    const CellLayout &layout = discretization.layout;
    Laplacian         B(layout);
    Workers           workers;
    workers.cell = [&](const CellValues &cell, Results &results) {
      results.add(B.interior, {cell.cell}, cell_integrals(coefficient, cell, layout, operands));
    };

    const double raise = operands != nullptr ? raise_of_penalty(coefficient, operands->state) : 1;

    // sigma_I {c} [w] [q] - {c dw/dn} [q] - [w] {c dq/dn}, with weighted averages
    workers.face = [&](const FaceValues &face, Results &results) {
      const std::array<Array, 2> c =
        weighted_sides(coefficient, coefficient, face, layout, operands);
      const Matrix jumps = face.jumps();
      const Matrix half =
        face.integrate(jumps,
                       Array::Ones(c[0].size()),
                       (raise * interior_penalty(face, for_preconditioning) * (c[0] + c[1]) / 4)
                             .matrix()
                             .asDiagonal() *
                           jumps -
                         face.mean_normal_derivatives(c[0], c[1]));
      results.add(B.interior, {face.sides[0].cell, face.sides[1].cell}, half + half.transpose());
    };

    const auto ghosts = operands != nullptr ?
                          operands->with_ghosts(coefficient.solution_variables) :
                          std::deque<GhostAccess<Vector>>();
    discretization.space->loop(workers);
    add_boundary_part(B, coefficient, closures, operands, field, for_preconditioning);
    return B;
  }

  HybridMatrix
  Forms::hybrid_laplacian(const Coefficient &coefficient,
                          const Closures    &closures,
                          Operands          *operands,
                          const unsigned int field,
                          const double       factor_on_penalty) const
  {
    // Where the coefficient vanishes, the penalty keeps this share of its largest value on the face.
    constexpr double least_share = 1e-6;

    const CellLayout &layout = discretization.layout;
    const Matrix      traces = trace_basis(discretization);
    const double raise = operands != nullptr ? raise_of_penalty(coefficient, operands->state) : 1;
    HybridMatrix B{CellBlockMatrix(layout), {}};
    if (operands != nullptr)
      operands->make_all(coefficient.solution_variables);

    Workers workers;
    workers.cell = [&](const CellValues &cell, Results &results) {
      results.add(B.within_cells, {cell.cell}, cell_integrals(coefficient, cell, layout, operands));
    };

    // For each side, with its outward normal: tau (w - l) (q - l) - c dw/dn (q - l) - (w - l) c dq/dn, at the trace l that makes the sum least
    workers.face = [&](const FaceValues &face, Results &results) {
      const std::array<Array, 2> c =
        weighted_sides(coefficient, coefficient, face, layout, operands);
      const Array sum = c[0] + c[1], tau = factor_on_penalty * raise *
                                           interior_penalty(face, true) *
                                           sum.max(least_share * sum.maxCoeff());
      const Eigen::LLT<Matrix> of_traces(face.integrate(traces, 2 * tau, traces));
      const Matrix             normalized =
        of_traces.info() == Eigen::Success ?
                      Matrix(of_traces.matrixL().solve(traces.transpose()).transpose()) :
                      0 * traces;

      HybridMatrix::Face coupled{{face.sides[0].cell, face.sides[1].cell}, {}};
      for (unsigned int s = 0; s < 2; ++s)
        {
          const auto &[cell, basis, normal_derivatives] = face.sides[s];
          const Matrix fluxes =
                         ((s == 0 ? 1 : -1) * c[s]).matrix().asDiagonal() * normal_derivatives,
                       penalties = tau.matrix().asDiagonal() * basis->values,
                       half      = face.integrate(
                         basis->values, Array::Ones(tau.size()), penalties / 2 - fluxes);
          results.add(B.within_cells, {cell}, half + half.transpose());
          coupled.couplings[s] =
            face.integrate(penalties - fluxes, Array::Ones(tau.size()), normalized);
        }
      results.defer([&B, coupled = std::move(coupled)] { B.faces.push_back(coupled); });
    };
    discretization.space->loop(workers);

    Laplacian on_boundary(layout);
    add_boundary_part(on_boundary, coefficient, closures, operands, field, true);
    B.within_cells.add(1, on_boundary.boundary);
    return B;
  }

  void
  Forms::add_boundary_part(Laplacian         &B,
                           const Coefficient &coefficient,
                           const Closures    &closures,
                           const Operands    *operands,
                           const unsigned int field,
                           const bool         for_preconditioning) const
  {
    for (const FaceValues &face : discretization.boundary_faces)
      {
        const Closure closure = closures[setting.part(face)];
        if (closure == Closure::flux)
          continue;
        const auto &[cell, basis, normal_derivatives] = face.sides[0];
        const Array c                                 = coefficient.on_side(face,
                                            0,
                                            on_boundary(face,
                                                        coefficient.solution_variables,
                                                        field,
                                                        operands != nullptr ? operands->state.t : 0,
                                                        operands)
                                              .arguments);
        Matrix      local = -face.integrate(basis->values, c, normal_derivatives);

        // Squared, the preconditioner's penalty on a clamped edge should not dwarf sigma_0.
        const double sigma_D =
          (closure == Closure::value ? 2 : 1) * interior_penalty(face, for_preconditioning);
        if (closure == Closure::value || for_preconditioning)
          local +=
            Matrix(local.transpose()) + face.integrate(basis->values, sigma_D * c, basis->values);
        else if (closure == Closure::both)
          local.transposeInPlace();
        B.transposed_boundary.block(cell, cell) += local.transpose();
        B.boundary.block(cell, cell) += local;
      }
  }

  CellBlockMatrix
  Forms::penalty(const System::Equation &equation) const
  {
    // sigma_0 u q + sigma_1 du/dn dq/dn
    CellBlockMatrix J = jump_penalty();
    for (const FaceValues &face : discretization.boundary_faces)
      if (const auto &[cell, basis, normal_derivatives] = face.sides[0];
          equation.clamps.value()[setting.part(face)])
        J.block(cell, cell) +=
          face.integrate(basis->values, value_penalty(equation, face), basis->values) +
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
  Forms::laplacian_derivative(const DiffusionTerm &term,
                              const unsigned int   field,
                              const Variable       by,
                              const FieldPointer  &given_slope,
                              Operands            &operands) const
  {
    const CellLayout  &layout = discretization.layout;
    const unsigned int n      = layout.block_size;
    const Coefficient  coefficient(term.coefficient.function), slope(given_slope);
    const Vector      &u = operands[value_of_field(term.of)];
    CellBlockMatrix    jacobian(layout);
    Workers            workers;

    // c' w grad u . grad q
    workers.cell = [&](const CellValues &cell, Results &results) {
      const Array c     = on_cell(slope, cell, layout, &operands);
      Matrix      local = Matrix::Zero(n, n);
      for (unsigned int d = 0; d < cell.coordinates.cols(); ++d)
        {
          const Matrix derivatives = cell.derivatives(d);
          local += cell.integrate(
            derivatives, c * apply(derivatives, layout, u, cell.cell), cell.basis->values);
        }
      results.add(jacobian, {cell.cell}, std::move(local));
    };

    // For each side: c' w / 2 (sigma_I [u] [q] - du/dn [q] - [u] dq/dn)
    workers.face = [&](const FaceValues &face, Results &results) {
      const Array                jump = trace(face, 0, layout, u) - trace(face, 1, layout, u);
      const std::array<Array, 2> slopes =
        weighted_sides(slope, coefficient, face, layout, &operands);
      Matrix local(2 * n, 2 * n);
      for (unsigned int s = 0; s < 2; ++s)
        {
          const auto &[cell, basis, normal_derivatives] = face.sides[s];
          const Array c                                 = slopes[s] / 2;
          local.middleCols(s * n, n) =
            face.integrate(face.jumps(),
                           c * (interior_penalty(face.h, face.thickness) * jump -
                                apply(normal_derivatives, layout, u, cell)),
                           basis->values);
          local.block(s * n, s * n, n, n) -=
            face.integrate(normal_derivatives, c * jump, basis->values);
        }
      results.add(jacobian, {face.sides[0].cell, face.sides[1].cell}, std::move(local));
    };

    // c' w ((u - its held value) test_of_value - du/dn q), where the slope may be a datum
    workers.boundary = [&](const FaceValues &face, Results &results) {
      const unsigned int                 part  = setting.part(face);
      const std::optional<BoundaryData> &value = system.equations[term.of].values[part];
      if (fixed_value(by, field, part) != nullptr ||
          (!value && !term.is_open[part] && term.slopes[part].empty()))
        return;
      const auto &[cell, basis, normal_derivatives] = face.sides[0];
      const Array c                                 = slope.on_side(
        face,
        0,
        on_boundary(face, slope.solution_variables, field, operands.state.t, &operands).arguments);
      Matrix local =
        -face.integrate(basis->values,
                        c * (term.is_open[part] ? apply(normal_derivatives, layout, u, cell) :
                                                  on_boundary(face, term.slopes[part], operands)),
                        basis->values);
      if (value)
        local +=
          face.integrate(test_of_value(face, term.is_open[part]),
                         c * (trace(face, 0, layout, u) - on_boundary(face, *value, operands)),
                         basis->values);
      results.add(jacobian, {cell}, std::move(local));
    };

    Variables variables = coefficient.solution_variables;
    variables.push_back(value_of_field(term.of));
    operands.make_all(variables_in(system.equations[term.of].values));
    for (const BoundaryData &data : term.slopes)
      operands.make_all(variables_in(data));
    const auto ghosts = operands.with_ghosts(variables);
    discretization.space->loop(workers);
    return jacobian;
  }
} // namespace lbrfd
