#include <lbrfd/equations/terms/boundary_loads.h>

namespace lbrfd
{
  Matrix
  test_values(const FaceValues &face)
  {
    return face.sides[0].basis->values;
  }

  Matrix
  test_slopes(const FaceValues &face)
  {
    return face.sides[0].normal_derivatives;
  }

  void
  BoundaryLoads::Piece::for_each_face(
    const Forms                                                  &forms,
    const Field                                                  &function,
    const double                                                  t,
    Operands                                                     *operands,
    const std::function<void(const FaceValues &, const Array &)> &work) const
  {
    const Discretization &discretization = forms.discretization;
    if (operands != nullptr)
      for (const Variables &variables : {of_term, of_factors})
        operands->make_all(variables);
    discretization.layout.ranks.together([&] {
      for (const FaceValues &face : discretization.boundary_faces)
        if (forms.setting.part(face) == part)
          {
            const Samples samples     = forms.on_boundary(face, of_term, term.field, t, operands),
                          for_factors = forms.on_boundary(face, of_factors, field, t, operands);
            Array values              = face.evaluate(function, samples.arguments);
            if (is_known || !depends_on_solution(function))
              require_finite(function, values, samples.arguments, discretization.space->dimension);
            for (const Coefficient &factor : factors)
              values *= factor.on_side(face, 0, for_factors.arguments);
            work(face, values);
          }
    });
  }

  void
  BoundaryLoads::Piece::integrate(Vector      &dst,
                                  const Forms &forms,
                                  const Field &function,
                                  const double t,
                                  Operands    *operands,
                                  const double factor) const
  {
    for_each_face(forms, function, t, operands, [&](const FaceValues &face, const Array &values) {
      forms.discretization.layout.by_cell(dst).col(face.sides[0].cell) +=
        test(face).transpose() * (factor * values * face.weights).matrix();
    });
  }

  BoundaryLoads::BoundaryLoads(const Forms &forms, const unsigned int field)
    : forms(forms)
    , field(field)
    , known(forms.discretization.layout)
  {
  }

  void
  BoundaryLoads::add(const unsigned int  part,
                     const BoundaryData &data,
                     const Test         &test,
                     const FieldPointer &coefficient)
  {
    for (const BoundaryTerm &term : data)
      {
        Piece piece{part,
                    term,
                    test,
                    field,
                    {},
                    solution_variables_of(*term.law.function),
                    coefficient ? solution_variables_of(*coefficient) : Variables()};
        for (const FieldPointer &factor : {term.factor, coefficient})
          if (factor)
            piece.factors.emplace_back(factor);

        const bool factor_moves = coefficient && coefficient->depends_on(Variable::t);
        bool       moves        = factor_moves || term.law.function->depends_on(Variable::t);
        for (const auto &[variables, owner] :
             {std::pair(piece.of_term, term.field), std::pair(piece.of_factors, field)})
          for (const Variable variable : variables)
            if (const Field *value = forms.fixed_value(variable, owner, part))
              moves |= value->depends_on(Variable::t);
            else
              piece.is_known = false;

        const auto integrate = [&forms = forms,
                                piece](Vector &dst, const Field &g, const double t) {
          piece.integrate(dst, forms, g, t, nullptr);
        };
        if (!piece.is_known)
          changing.push_back(piece);
        else if (piece.of_term.empty() && piece.of_factors.empty() && !factor_moves)
          known.add(term.law.function->separate(), integrate);
        else
          known.add([integrate, g = term.law.function](Vector      &dst,
                                                       const double t) { integrate(dst, *g, t); },
                    moves);
      }
  }

  void
  BoundaryLoads::add_to(Vector &dst, Operands &operands, const double factor) const
  {
    known.add_to(dst, operands.state.t, factor);
    for (const Piece &piece : changing)
      piece.integrate(dst, forms, *piece.term.law.function, operands.state.t, &operands, factor);
  }

  void
  BoundaryLoads::linearize(Derivatives                                &derivatives,
                           Operands                                   &operands,
                           const double                                factor,
                           const std::shared_ptr<const BlockDiagonal> &local) const
  {
    std::map<Variable, CellBlockMatrix> matrices;
    for (const Piece &piece : changing)
      for (const auto &[variable, slope] : piece.term.law.derivatives)
        if (forms.fixed_value(variable, piece.term.field, piece.part) == nullptr)
          {
            CellBlockMatrix &matrix =
              matrices.try_emplace(variable, forms.discretization.layout).first->second;
            piece.for_each_face(forms,
                                *slope,
                                operands.state.t,
                                &operands,
                                [&](const FaceValues &face, const Array &values) {
                                  matrix.block(face.sides[0].cell, face.sides[0].cell) +=
                                    face.integrate(piece.test(face), values, test_values(face));
                                });
          }
    for (auto &[variable, matrix] : matrices)
      derivatives.push_back(
        {variable, -factor, std::make_shared<CellBlockMatrix>(std::move(matrix)), local});
  }
} // namespace lbrfd
