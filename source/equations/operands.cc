#include <lbrfd/equations/operands.h>

namespace lbrfd
{
  Operands::Operands(const Discretization &discretization, const State &state)
    : discretization(discretization)
    , state(state)
  {
  }

  bool
  Operands::is_of_state(const FieldVariable &part) const
  {
    return !part.direction && part.field < state.y.n_blocks();
  }

  const Vector &
  Operands::operator[](const Variable variable)
  {
    if (const FieldVariable part = as_field_variable(variable).value();
        !is_of_state(part) && made.count(variable) == 0)
      provide(variable, make(part));
    return at(variable);
  }

  Vector
  Operands::make(const FieldVariable &part)
  {
    // A function in C++ may list slopes in directions that the mesh lacks.
    const unsigned int d = part.direction.value();
    return d < discretization.space->dimension ?
             discretization.slope((*this)[value_of_field(part.field)], d) :
             discretization.layout.make_vector();
  }

  void
  Operands::make_all(const Variables &variables)
  {
    for (const Variable variable : variables)
      (*this)[variable];
  }

  void
  Operands::provide(const Variable variable, Vector function)
  {
    made[variable].swap(function);
  }

  std::deque<GhostAccess<Vector>>
  Operands::with_ghosts(const Variables &variables)
  {
    make_all(variables);
    std::deque<GhostAccess<Vector>> ghosts;
    for (const Variable variable : variables)
      ghosts.emplace_back(at(variable));
    return ghosts;
  }

  const Vector &
  Operands::at(const Variable variable) const
  {
    const FieldVariable part = as_field_variable(variable).value();
    return is_of_state(part) ? state.y.block(part.field) : made.at(variable);
  }

  void
  Operands::bind(Batch &batch, const Variables &variables) const
  {
    for (const Variable variable : variables)
      if (const auto found = made.find(variable); found != made.end())
        batch.set(variable, batch.values(found->second));
  }
} // namespace lbrfd
