#include <lbrfd/model/model.h>

namespace lbrfd
{
  std::string
  name_of(const Variable variable)
  {
    constexpr std::array<const char *, n_variables> names = {
      "x", "y", "z", "t", "u", "u_x", "u_y", "u_z", "nx", "ny", "nz", "k", "h"};
    return names.at(static_cast<unsigned int>(variable));
  }

  bool
  is_constant(const Field &field)
  {
    for (unsigned int v = 0; v < n_variables; ++v)
      if (field.depends_on(static_cast<Variable>(v)))
        return false;
    return true;
  }

  bool
  depends_on_space(const Field &field)
  {
    return field.depends_on(Variable::x) || field.depends_on(Variable::y) ||
           field.depends_on(Variable::z);
  }

  bool
  depends_on_gradient(const Field &field)
  {
    return field.depends_on(Variable::u_x) || field.depends_on(Variable::u_y) ||
           field.depends_on(Variable::u_z);
  }

  bool
  depends_on_solution(const Field &field)
  {
    return field.depends_on(Variable::u) || depends_on_gradient(field);
  }

  std::vector<FieldPointer>
  gradient_of(const Field &field, const unsigned int dim)
  {
    std::vector<FieldPointer> gradient(dim);
    for (unsigned int d = 0; d < dim; ++d)
      gradient[d] = field.derivative(component(Variable::x, d));
    return gradient;
  }

  bool
  Model::is_symmetric_linear() const
  {
    return is_constant(*mobility) && potential->derivative(Variable::u)->is_zero() &&
           !depends_on_solution(*source);
  }
} // namespace lbrfd
