#pragma once

#include <lbrfd/model/field.h>

#include <string>
#include <vector>

namespace lbrfd
{
  enum class BoundaryType
  {
    clamped,
    simply_supported,
    no_flux
  };

  /// The condition on some parts of the boundary. Data that the type does not use are zero.
  struct BoundaryCondition
  {
    /// Box sides, numbers or group names. "all" stands for the parts that no other condition names.
    std::vector<std::string> parts;

    /// Where the condition came from, for messages.
    std::string origin;

    BoundaryType type = BoundaryType::clamped;
    FieldPointer value;             ///< g0 = u
    FieldPointer normal_derivative; ///< g1 = du/dn
    FieldPointer laplacian;         ///< g2 = Laplace u
    FieldPointer flux;              ///< g3 = M dmu/dn

    std::array<FieldPointer, 4>
    data() const
    {
      return {value, normal_derivative, laplacian, flux};
    }
  };

  /// The equation u_t = div(M grad mu) + f, mu = -kappa Laplace u + F'(u), with its data.
  struct Model
  {
    FieldPointer stiffness;      ///< kappa(x)
    FieldPointer mobility;       ///< M(x, t, u)
    FieldPointer potential;      ///< F(u)
    FieldPointer source;         ///< f(x, t, u, grad u)
    FieldPointer initial_value;  ///< u(x, 0)
    FieldPointer exact_solution; ///< u(x, t), or null

    std::vector<BoundaryCondition> boundary_conditions;

    /// Whether the equation is u_t + A u = f, with a constant symmetric A.
    bool
    is_symmetric_linear() const;
  };

  std::string
  name_of(Variable variable);

  bool
  is_constant(const Field &field);

  bool
  depends_on_space(const Field &field);

  bool
  depends_on_gradient(const Field &field);

  /// Whether the field depends on u or its gradient.
  bool
  depends_on_solution(const Field &field);

  std::vector<FieldPointer>
  gradient_of(const Field &field, unsigned int dim);
} // namespace lbrfd
