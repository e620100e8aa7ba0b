#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/mixed/gradient_energy.h>

namespace lbrfd
{
  namespace
  {
    /// M^-1 M_c M^-1
    std::shared_ptr<const BlockDiagonal>
    weight_of(const Field &c, const Discretization &discretization)
    {
      const BlockDiagonal &inverse = discretization.inverse_mass;
      return std::make_shared<BlockDiagonal>(
        is_constant(c) ? inverse * c.value() : inverse * discretization.weighted_mass(c) * inverse);
    }

    /// factor times a coefficient of x times a test function.
    Forms::TestFunction
    weighted(const double factor, const FieldPointer &coefficient, const Forms::TestFunction &test)
    {
      return [factor, c = Coefficient(coefficient), test](const FaceValues &face) -> Matrix {
        return (factor * c.on_side(face, 0, face.arguments())).matrix().asDiagonal() * test(face);
      };
    }
  } // namespace

  GradientEnergy::GradientEnergy(const Forms &forms, UnitLaplacians &unit_laplacians)
    : laplacian(unit_laplacians(forms, Role::mixed))
    , forms(forms)
    , discretization(forms.discretization)
    , unknown(forms.unknown)
    , laplacian_load(discretization.layout)
    , potential_load(discretization.layout)
  {
    if (unknown.has_beam_term())
      beam_weight = weight_of(*unknown.stiffness, discretization);
    if (is_constant(*unknown.stiffness))
      {
        gradient_factor = unknown.stiffness->value();
        gradient_form   = beam_weight ? laplacian : unit_laplacians(forms, Role::gradient);
      }
    else
      gradient_form = compacted(forms.laplacian(Coefficient(unknown.stiffness), Role::gradient));

    if (unknown.has_curvature())
      {
        bending_weight = weight_of(*unknown.curvature_stiffness, discretization);
        jump_penalty   = std::make_shared<CellBlockMatrix>(forms.jump_penalty());
        penalty        = std::make_shared<CellBlockMatrix>(forms.penalty());
      }
    for (const BoundaryCondition *boundary : forms.setting.conditions_in_force(forms.field))
      add_loads(*boundary);
  }

  void
  GradientEnergy::add_loads(const BoundaryCondition &boundary)
  {
    const auto add = [&](Load &load, const Datum datum, const Forms::TestFunction &test) {
      add_datum(load, forms, boundary, datum, test);
    };
    const auto nitsche = [&forms = forms](const FaceValues &face) {
      return forms.nitsche_test(face);
    };
    const auto minus_q = [](const FaceValues &face) -> Matrix { return -test_values(face); };

    if (beam_weight || bending_weight)
      {
        if (boundary.type == BoundaryType::clamped)
          add(laplacian_load, Datum::value, [](const FaceValues &face) {
            return face.sides[0].normal_derivatives;
          });
        if (boundary.type == BoundaryType::simply_supported)
          add(laplacian_load, Datum::value, [nitsche](const FaceValues &face) -> Matrix {
            return -nitsche(face);
          });
        else
          add(laplacian_load, Datum::normal_derivative, minus_q);
      }

    if (!beam_weight && boundary.holds_value())
      add(potential_load, Datum::value, weighted(1, unknown.stiffness, nitsche));
    else if (!beam_weight)
      add(potential_load, Datum::normal_derivative, weighted(1, unknown.stiffness, test_values));

    if (bending_weight && boundary.type == BoundaryType::clamped)
      add_penalty_data(potential_load, forms, boundary);
    if (bending_weight && boundary.type == BoundaryType::simply_supported)
      add(potential_load, Datum::laplacian, weighted(-1, unknown.curvature_stiffness, nitsche));
    add(potential_load, Datum::traction, test_values);
  }

  Vector
  GradientEnergy::tested_laplacian(const double t, const Vector &w) const
  {
    Vector tested = discretization.layout.make_vector();
    laplacian->Tvmult_add(tested, w);
    laplacian_load.add_to(tested, t);
    return tested;
  }

  Vector
  GradientEnergy::minus_laplacian(const double t, const Vector &w) const
  {
    Assert(beam_weight || bending_weight,
           dealii::ExcMessage("An equation of second order has no v."));
    Vector v = tested_laplacian(t, w);
    discretization.inverse_mass.vmult(v, v);
    return v;
  }

  Vector
  GradientEnergy::chemical_potential(const double t, const Vector &w) const
  {
    Vector tested = beam_weight || bending_weight ? tested_laplacian(t, w) : Vector();
    if (beam_weight && !bending_weight && potential_load.is_empty())
      {
        beam_weight->vmult(tested, tested);
        return tested;
      }

    Vector mu = discretization.layout.make_vector();
    potential_load.add_to(mu, t, -1);
    if (!beam_weight && gradient_factor != 0)
      gradient_form->vmult_add(mu, w, gradient_factor);
    if (bending_weight)
      {
        Vector moment = tested;
        bending_weight->vmult(moment, tested);
        laplacian->vmult_add(mu, moment);
        penalty->vmult_add(mu, w);
      }
    discretization.inverse_mass.vmult(mu, mu);
    if (beam_weight)
      {
        beam_weight->vmult(tested, tested);
        mu += tested;
      }
    return mu;
  }

  std::function<void(const OperatorChain::Target &)>
  GradientEnergy::linearize(OperatorChain &chain) const
  {
    const auto times_mass = [this](const BlockDiagonal &weight) {
      return std::make_shared<BlockDiagonal>(*discretization.mass * weight);
    };

    const unsigned int w = forms.field, moment = bending_weight ? chain.add_stage(w) : 0;
    if (bending_weight)
      chain.add({moment}, w, 1, laplacian, true, times_mass(*bending_weight));
    return [this, &chain, times_mass, w, moment](const OperatorChain::Target &target) {
      if (bending_weight)
        {
          chain.add(target, moment, 1, laplacian);
          chain.add(target, {w, 1, penalty});
        }
      if (beam_weight)
        chain.add(target, w, 1, laplacian, true, times_mass(*beam_weight));
      else if (gradient_factor != 0)
        chain.add(target, w, gradient_factor, gradient_form);
    };
  }

  double
  GradientEnergy::value(const double t, const Vector &w) const
  {
    // Constants carry no gradient, and leaving them out spares the sum their round-off.
    Vector variation = w, image = discretization.layout.make_vector();
    owned(variation) -= discretization.mean(w) * owned(discretization.one);
    gradient_form->interior.vmult_add(image, variation, gradient_factor);
    double energy = dot(image, variation) / 2;

    if (bending_weight)
      {
        const Vector tested = tested_laplacian(t, w);
        bending_weight->vmult(image, tested);
        energy += (image * tested) / 2;
        jump_penalty->vmult_add(image = 0, variation);
        energy += dot(image, variation) / 2;
      }
    return unknown.is_of_the_paper() ? energy : energy + boundary_energy(t, w);
  }

  double
  GradientEnergy::boundary_energy(const double t, const Vector &w) const
  {
    const Coefficient stiffness(unknown.stiffness);

    double energy = 0;
    for (const FaceValues &face : discretization.boundary_faces)
      if (const BoundaryCondition &boundary = forms.condition(face); boundary.holds_value())
        {
          const auto  unknowns = discretization.layout.by_cell(w).col(face.sides[0].cell);
          const Array value    = face.sides[0].basis->values * unknowns,
                      slope    = face.sides[0].normal_derivatives * unknowns;
          const Array g0       = face.evaluate(*boundary[Datum::value], face.arguments(t)),
                      g1 = face.evaluate(*boundary[Datum::normal_derivative], face.arguments(t));

          // kappa (sigma_D/2 (w - g0)^2 - dw/dn (w - g0)), and J of the misfit.
          Array density = Array::Zero(value.size());
          if (!beam_weight)
            density = stiffness.on_side(face, 0, face.arguments()) * (value - g0) *
                      (forms.interior_penalty(face.h, face.thickness) * (value - g0) - slope);
          if (boundary.type == BoundaryType::clamped)
            density += (forms.value_penalty(face) * (value - g0).square() +
                        forms.slope_penalty(face) * (slope - g1).square()) /
                       2;
          energy += (density * face.weights).sum();
        }
    return discretization.layout.ranks.sum(energy);
  }
} // namespace lbrfd
