#include <lbrfd/equations/mixed/loads.h>
#include <lbrfd/exceptions.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    Array
    finite_values(const FaceValues &face, const Field &field, const double t)
    {
      Array values = face.evaluate(field, face.arguments(t));
      require_finite(field, values, face.arguments(t), face.coordinates.cols());
      return values;
    }

    /// sigma_D q - dq/dn, against which Nitsche's method tests a boundary value.
    Matrix
    nitsche(const Forms &forms, const FaceValues &face)
    {
      return 2 * forms.interior_penalty(face.h, face.thickness) * face.sides[0].basis->values -
             face.sides[0].normal_derivatives;
    }

    /// On a simply supported edge mu = F'(g0) - kappa g2, which enters l1 with the mobility.
    void
    add_boundary_potential(Load &load, const Forms &forms, const std::size_t c)
    {
      const Model             &model    = forms.model;
      const BoundaryCondition &boundary = model.boundary_conditions[c];
      const FieldPointer       slope    = model.potential->derivative(Variable::u);
      if (boundary.laplacian->is_zero() && slope->is_zero())
        return;

      const auto term = [&forms, &model, &boundary, slope, c](Vector &dst, const double t) {
        const auto datum = [&](const FaceValues &face) -> Array {
          const Array g0                = finite_values(face, *boundary.value, t);
          Arguments   arguments         = face.arguments(t);
          arguments[Variable::u].values = g0.data();
          return Coefficient(model.mobility).on_side(face, 0, arguments) *
                 (face.evaluate(*slope, arguments) -
                  Coefficient(model.stiffness).on_side(face, 0, arguments) *
                    finite_values(face, *boundary.laplacian, t));
        };
        forms.add_boundary_integrals(
          dst, c, datum, [&](const FaceValues &face) { return nitsche(forms, face); });
      };
      load.add(term,
               boundary.value->depends_on(Variable::t) ||
                 boundary.laplacian->depends_on(Variable::t) ||
                 model.mobility->depends_on(Variable::t));
    }
  } // namespace

  Load::Load(CellLayout layout)
    : layout(std::move(layout))
  {
  }

  void
  Load::add(const SeparatedField &field, const Functional &functional)
  {
    for (const auto &[in_time, in_space] : field.products)
      functional(products.emplace_back(in_time, layout.make_vector()).second, *in_space, 0);
    if (field.rest)
      add(
        [rest = field.rest, functional](Vector &dst, const double t) { functional(dst, *rest, t); },
        field.rest->depends_on(Variable::t));
  }

  void
  Load::add(const Term &term, const bool depends_on_time)
  {
    if (depends_on_time)
      terms.push_back(term);
    else
      term(products.emplace_back(nullptr, layout.make_vector()).second, 0);
  }

  void
  Load::add_to(Vector &dst, const double t) const
  {
    Arguments arguments;
    arguments[Variable::t].uniform = t;
    for (const auto &[in_time, vector] : products)
      {
        const double factor = in_time ? in_time->value(arguments) : 1;
        if (!std::isfinite(factor))
          {
            std::ostringstream message;
            message << in_time->origin() << ": the value is not finite at t = " << t;
            throw RunError(message.str());
          }
        owned(dst) += factor * owned(vector);
      }

    if (terms.empty())
      return;
    if (t != latest_time)
      {
        latest_time = std::numeric_limits<double>::quiet_NaN();
        latest_sum  = layout.make_vector();
        for (const Term &term : terms)
          term(latest_sum, t);
        latest_time = t;
      }
    owned(dst) += owned(latest_sum);
  }

  Loads::Loads(const Forms &forms)
    : first(forms.discretization->layout)
    , second(forms.discretization->layout)
  {
    SeparatedField source = forms.model.source->separate();
    if (source.rest && depends_on_solution(*source.rest))
      reaction = std::exchange(source.rest, nullptr);
    first.add(source, [&forms](Vector &dst, const Field &f, const double t) {
      forms.discretization->add_integrals(dst, f, t);
    });

    for (std::size_t c = 0; c < forms.model.boundary_conditions.size(); ++c)
      {
        const auto add =
          [&forms, c](Load &load, const FieldPointer &datum, const Forms::TestFunction &test) {
            load.add(
              datum->separate(), [&forms, c, test](Vector &dst, const Field &g, const double t) {
                forms.add_boundary_integrals(
                  dst, c, [&](const FaceValues &face) { return finite_values(face, g, t); }, test);
              });
          };
        const auto q = [](const FaceValues &face) -> const Matrix & {
          return face.sides[0].basis->values;
        };
        const auto dq_dn = [](const FaceValues &face) -> const Matrix & {
          return face.sides[0].normal_derivatives;
        };
        const auto minus_q = [q](const FaceValues &face) -> Matrix { return -q(face); };

        const BoundaryCondition &boundary = forms.model.boundary_conditions[c];
        switch (boundary.type)
          {
            case BoundaryType::clamped:
              add(first, boundary.value, [&forms, q](const FaceValues &face) -> Matrix {
                return forms.value_penalty(face).matrix().asDiagonal() * q(face);
              });
              if (forms.penalties.boundary_slope && !forms.penalties.boundary_slope->is_zero())
                add(first,
                    boundary.normal_derivative,
                    [&forms, dq_dn](const FaceValues &face) -> Matrix {
                      return forms.slope_penalty(face) * dq_dn(face);
                    });
              add(second, boundary.value, dq_dn);
              add(second, boundary.normal_derivative, minus_q);
              break;
            case BoundaryType::simply_supported:
              add_boundary_potential(first, forms, c);
              add(second, boundary.value, [&forms](const FaceValues &face) -> Matrix {
                return -nitsche(forms, face);
              });
              break;
            case BoundaryType::no_flux:
              add(first, boundary.flux, q);
              add(second, boundary.normal_derivative, minus_q);
              break;
          }
      }
  }
} // namespace lbrfd
