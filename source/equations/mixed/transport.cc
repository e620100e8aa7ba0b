#include <lbrfd/equations/mixed/transport.h>

namespace lbrfd
{
  Transport::Transport(const Forms &forms)
    : forms(forms)
    , mobility(forms.unknown.mobility)
    , faces(make_face_batches(*forms.discretization.space))
  {
    for (const FaceBatch &batch : faces)
      {
        Array             &sigma = penalties.emplace_back(batch.weights.size());
        const Eigen::Index n     = sigma.size() / batch.sizes.size();
        for (std::size_t f = 0; f < batch.sizes.size(); ++f)
          sigma.segment(f * n, n).setConstant(
            forms.interior_penalty(batch.sizes[f], batch.thicknesses[f * n]));
      }
  }

  std::array<Matrix, 2>
  Transport::on_faces(const std::size_t b, const State &state, const Vector &mu) const
  {
    const CellLayout &layout = forms.discretization.layout;
    const FaceBatch  &batch  = faces[b];
    const auto       &sides  = batch.sides;

    std::array<Samples, 2> own{Samples(batch.arguments(state.t)),
                               Samples(batch.arguments(state.t))};
    Samples                mean(batch.arguments(state.t));
    for (const Variable variable : mobility.solution_variables)
      {
        const Vector &w     = state.y.block(as_field_variable(variable).value().field);
        Array         first = sides[0].values(sides[0].gather(layout, w)),
              second        = sides[1].values(sides[1].gather(layout, w));
        if (mobility.varies_in_space)
          mean.set(variable, (first + second) / 2);
        own[0].set(variable, std::move(first));
        own[1].set(variable, std::move(second));
      }

    // Each side's share in the average of M, with the weights of the points.
    std::array<Array, 2> c = mobility.doubled_weights(batch, mean.arguments);
    for (unsigned int s = 0; s < 2; ++s)
      c[s] *= mobility.on_side(batch, s, own[s].arguments) * batch.weights / 2;

    // (sigma_I {M} [mu] - {M dmu/dn}) [q] - [mu] {M dq/dn}
    const Matrix mu_0 = sides[0].gather(layout, mu), mu_1 = sides[1].gather(layout, mu);
    const Array  jump = sides[0].values(mu_0) - sides[1].values(mu_1);
    const Array  flux = penalties[b] * (c[0] + c[1]) * jump -
                       c[0] * sides[0].normal_derivatives(mu_0) -
                       c[1] * sides[1].normal_derivatives(mu_1);
    return {sides[0].test(flux, -c[0] * jump), sides[1].test(-flux, -c[1] * jump)};
  }

  void
  Transport::add(Vector &dst, const State &state, const Vector &mu) const
  {
    const Discretization &discretization = forms.discretization;
    const CellLayout     &layout         = discretization.layout;

    // M grad mu . grad q
    discretization.for_each_batch(state.t, [&](Batch &batch) {
      const Array        M    = batch.evaluate(*forms.unknown.mobility, state.y);
      std::vector<Array> flux = batch.gradient(mu);
      for (Array &component : flux)
        component *= M;
      batch.add_gradient_integrals(dst, flux);
    });

    const GhostAccess ghosts_of_y(state.y);
    const GhostAccess ghosts_of_mu(mu);
    add_face_integrals(
      dst, layout, faces, [&](const std::size_t batch) { return on_faces(batch, state, mu); });

    // -M dmu/dn q, and with Nitsche's method M mu (sigma_D q - dq/dn)
    for (const FaceValues &face : discretization.boundary_faces)
      if (const BoundaryPart part =
            forms.boundary_part(forms.condition(face).type, Role::transport);
          part != BoundaryPart::none)
        {
          const auto &[cell, basis, normal_derivatives] = face.sides[0];
          const auto  unknowns                          = layout.by_cell(mu).col(cell);
          const Array c   = forms.on_held_face(mobility, face, state.t, &state.y) * face.weights;
          auto        row = layout.by_cell(dst).col(cell);
          row -= basis->values.transpose() * (c * (normal_derivatives * unknowns).array()).matrix();
          if (part == BoundaryPart::nitsche)
            row += forms.nitsche_test(face).transpose() *
                   (c * (basis->values * unknowns).array()).matrix();
        }
  }
} // namespace lbrfd
