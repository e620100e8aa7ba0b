#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/terms/diffusion.h>
#include <lbrfd/equations/terms/penalties.h>
#include <lbrfd/model/field_algebra.h>

namespace lbrfd
{
  namespace
  {
    FieldPointer
    speed_of_inflow(const DampingTerm &term)
    {
      return positive_part(scaled(-1, term.speed));
    }
  } // namespace

  Clamp::Clamp(const Forms &forms, const System::Equation &equation)
    : forms(forms)
    , equation(equation)
    , inside(forms.jump_penalty())
    , loads(forms, equation.field)
  {
    CellBlockMatrix J = forms.penalty(equation);
    J.share_equal_rows();
    matrix = std::make_shared<CellBlockMatrix>(std::move(J));

    for (unsigned int part = 0; part < forms.system.n_parts; ++part)
      if (const std::optional<BoundaryData> &slope = equation.clamps.value()[part])
        {
          loads.add(part,
                    forms.system.equations[equation.field].values[part].value(),
                    [&forms, &equation](const FaceValues &face) -> Matrix {
                      return forms.value_penalty(equation, face).matrix().asDiagonal() *
                             test_values(face);
                    });
          if (forms.penalties.boundary_slope && !forms.penalties.boundary_slope->is_zero())
            loads.add(part, *slope, [&forms](const FaceValues &face) -> Matrix {
              return forms.slope_penalty(face) * test_slopes(face);
            });
        }
  }

  void
  Clamp::add_to(Vector &dst, Operands &operands) const
  {
    matrix->vmult_add(dst, operands[value_of_field(equation.field)], -1);
    loads.add_to(dst, operands);
  }

  void
  Clamp::linearize(Derivatives &derivatives, Operands &operands) const
  {
    derivatives.push_back({value_of_field(equation.field), 1, matrix});
    loads.linearize(derivatives, operands, 1);
  }

  double
  Clamp::energy(Operands &operands) const
  {
    const Discretization &discretization = forms.discretization;
    const Vector         &u              = operands[value_of_field(equation.field)];
    const auto           &values         = forms.system.equations[equation.field].values,
               &slopes                   = equation.clamps.value();
    operands.make_all(variables_in(values));
    operands.make_all(variables_in(slopes));

    double sum = 0;
    for (const FaceValues &face : discretization.boundary_faces)
      if (const unsigned int part = forms.setting.part(face); slopes[part])
        {
          const auto unknowns = discretization.layout.by_cell(u).col(face.sides[0].cell);
          const auto misfit   = [&](const Matrix                      &table,
                                  const std::optional<BoundaryData> &data) -> Array {
            return (table * unknowns).array() - forms.on_boundary(face, data.value(), operands);
          };
          sum += ((forms.value_penalty(equation, face) *
                     misfit(test_values(face), values[part]).square() +
                   forms.slope_penalty(face) * misfit(test_slopes(face), slopes[part]).square()) *
                  face.weights)
                   .sum();
        }
    return discretization.layout.ranks.sum(sum) / 2 + half_square(inside, u, discretization);
  }

  Damping::Damping(const Forms &forms, const FluxTerm &flux, const DampingTerm &term)
    : forms(forms)
    , flux(flux)
    , term(term)
    , stiffness(term.stiffness)
    , inflow(speed_of_inflow(term))
    , variables(stiffness.solution_variables)
    , loads(forms, forms.system.equations[term.of].field)
  {
    for (const Variable variable : inflow.solution_variables)
      if (std::count(variables.begin(), variables.end(), variable) == 0)
        variables.push_back(variable);

    for (unsigned int part = 0; part < forms.system.n_parts; ++part)
      if (const std::optional<BoundaryData> &value = forms.system.equations[term.of].values[part];
          value && flux.is_open[part])
        {
          loads.add(part, *value, test_values, speed_of_inflow(term));
          loads.add(
            part,
            *value,
            [&forms](const FaceValues &face) -> Matrix {
              return 2 * forms.interior_penalty(face.h, face.thickness) * test_values(face);
            },
            term.stiffness);
        }
  }

  template <typename Values>
  Array
  Damping::inside(const FacePoints &points,
                  const Array      &sigma,
                  const Operands   &operands,
                  const Values     &values_of) const
  {
    Array sum = Array::Zero(sigma.size()), speed = sum;
    for (unsigned int s = 0; s < 2; ++s)
      {
        const Samples samples =
          operands.samples(points, variables, [&](const Vector &w) { return values_of(s, w); });
        if (!term.stiffness->is_zero())
          sum += stiffness.on_side(points, s, samples.arguments);
        if (!term.speed->is_zero())
          speed = speed.max(points.evaluate(*term.speed, samples.arguments).abs());
      }
    // A derivative may lack a value where the flux has one.
    const Array c = (sigma * sum + speed) / 2;
    return c.isFinite().select(c, 0);
  }

  std::optional<Array>
  Damping::on_boundary(const FaceValues &face, const Operands &operands) const
  {
    const unsigned int part = forms.setting.part(face);
    if (!flux.is_open[part] || !forms.system.equations[term.of].values[part])
      return {};
    const Samples samples = forms.on_boundary(
      face, variables, forms.system.equations[term.of].field, operands.state.t, &operands);
    return 2 * forms.interior_penalty(face.h, face.thickness) *
             stiffness.on_side(face, 0, samples.arguments) +
           inflow.on_side(face, 0, samples.arguments);
  }

  std::shared_ptr<const CellBlockMatrix>
  Damping::matrix(Operands &operands) const
  {
    if (constant_matrix)
      return constant_matrix;
    const Discretization &discretization = forms.discretization;
    const auto            result         = std::make_shared<CellBlockMatrix>(discretization.layout);

    Workers workers;
    workers.face = [&](const FaceValues &face, Results &results) {
      const Matrix jumps = face.jumps();
      const Array  c =
        inside(face,
               Array::Constant(face.weights.size(), forms.interior_penalty(face.h, face.thickness)),
               operands,
               [&](const unsigned int s, const Vector &w) {
                 return trace(face, s, discretization.layout, w);
               });
      results.add(
        *result, {face.sides[0].cell, face.sides[1].cell}, face.integrate(jumps, c, jumps));
    };
    workers.boundary = [&](const FaceValues &face, Results &results) {
      if (const std::optional<Array> c = on_boundary(face, operands))
        results.add(
          *result, {face.sides[0].cell}, face.integrate(test_values(face), *c, test_values(face)));
    };
    const auto ghosts = operands.with_ghosts(variables);
    discretization.space->loop(workers);

    if (!evolves(*term.stiffness) && !evolves(*term.speed))
      {
        result->share_equal_rows();
        constant_matrix = result;
      }
    return result;
  }

  void
  Damping::add_inside(Vector &dst, Operands &operands) const
  {
    const CellLayout   &layout = forms.discretization.layout;
    const Forms::Faces &faces  = forms.faces();
    Variables           all    = variables;
    all.push_back(value_of_field(term.of));
    const auto ghosts = operands.with_ghosts(all);

    add_face_integrals(
      dst, layout, faces.batches, [&](const std::size_t b) -> std::array<Matrix, 2> {
        const FaceBatch &batch     = faces.batches[b];
        const auto       values_of = [&](const unsigned int s, const Vector &w) {
          return batch.sides[s].values(batch.sides[s].gather(layout, w));
        };
        const Vector &u     = operands.at(all.back());
        const Array   force = inside(batch, faces.penalties[b], operands, values_of) *
                            (values_of(0, u) - values_of(1, u)) * batch.weights;
        return {batch.sides[0].test(-force), batch.sides[1].test(force)};
      });
  }

  void
  Damping::add_to(Vector &dst, Operands &operands) const
  {
    const CellLayout &layout = forms.discretization.layout;
    const Vector     &u      = operands[value_of_field(term.of)];
    loads.add_to(dst, operands);
    if (!evolves(*term.stiffness) && !evolves(*term.speed))
      return matrix(operands)->vmult_add(dst, u, -1);

    add_inside(dst, operands);
    for (const FaceValues &face : forms.discretization.boundary_faces)
      if (const std::optional<Array> c = on_boundary(face, operands))
        layout.by_cell(dst).col(face.sides[0].cell) -=
          test_values(face).transpose() * (*c * trace(face, 0, layout, u) * face.weights).matrix();
  }

  void
  Damping::linearize(Derivatives &derivatives, Operands &operands) const
  {
    derivatives.push_back({value_of_field(term.of), 1, matrix(operands)});
    loads.linearize(derivatives, operands, 1);
  }

  double
  Damping::energy(Operands &operands) const
  {
    const CellLayout &layout = forms.discretization.layout;
    const Vector     &u      = operands[value_of_field(term.of)];
    const auto       &values = forms.system.equations[term.of].values;
    operands.make_all(variables_in(values));

    Vector image = layout.make_vector();
    add_inside(image, operands);
    double sum = 0;
    for (const FaceValues &face : forms.discretization.boundary_faces)
      if (const std::optional<Array> c = on_boundary(face, operands))
        sum += (*c *
                (trace(face, 0, layout, u) -
                 forms.on_boundary(face, values[forms.setting.part(face)].value(), operands))
                  .square() *
                face.weights)
                 .sum();
    return (layout.ranks.sum(sum) - dot(image, u)) / 2;
  }
} // namespace lbrfd
