#include <lbrfd/model/model.h>

#include <algorithm>

namespace lbrfd
{
  const char *
  name_of(const BoundaryType type)
  {
    constexpr std::array<const char *, 4> names = {
      "clamped", "simply supported", "no flux", "fixed"};
    return names.at(static_cast<unsigned int>(type));
  }

  unsigned int
  Unknown::order() const
  {
    return 2 + (dynamics == Dynamics::conserved ? 2 : 0) + (has_curvature() ? 2 : 0);
  }

  bool
  Unknown::is_of_the_paper() const
  {
    return dynamics == Dynamics::conserved && !has_curvature();
  }

  bool
  Unknown::has_beam_term() const
  {
    return is_of_the_paper() || (dynamics == Dynamics::conserved && !is_constant(*stiffness));
  }

  std::vector<std::string>
  Model::names() const
  {
    std::vector<std::string> all;
    all.reserve(fields.size());
    for (const Unknown &field : fields)
      all.push_back(field.name);
    return all;
  }

  bool
  Model::has_equilibrium() const
  {
    return std::any_of(fields.begin(), fields.end(), [](const Unknown &field) {
      return field.dynamics == Dynamics::equilibrium;
    });
  }

  bool
  Model::is_of_the_paper() const
  {
    return fields.size() == 1 && fields[0].is_of_the_paper() && !depends_on_gradient(*potential, 0);
  }

  bool
  Model::is_symmetric_linear() const
  {

    return is_of_the_paper() && is_constant(*fields[0].mobility) &&
           potential->derivative(Variable::u)->is_zero() && !depends_on_solution(*fields[0].source);
  }
} // namespace lbrfd
