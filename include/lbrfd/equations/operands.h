#pragma once

#include <lbrfd/space/discretization.h>

#include <deque>
#include <map>

namespace lbrfd
{
  /// What laws read of one state, each as a function in the space. It is made when it is first asked for, by all ranks together.
  class Operands
  {
  public:
    /// This class itself knows the fields, and their slopes within the cells. The state must outlive it.
    Operands(const Discretization &discretization, const State &state);

    Operands(const Operands &) = delete;

    virtual ~Operands() = default;

    const Vector &
    operator[](Variable variable);

    void
    make_all(const Variables &variables);

    void
    provide(Variable variable, Vector function);

    /// Makes these, and lets their ghosts be read for as long as the result lives.
    std::deque<GhostAccess<Vector>>
    with_ghosts(const Variables &variables);

    /// One that has been made. Threads may call this and the next two.
    const Vector &
    at(Variable variable) const;

    /// Gives a batch those of the variables that have been made. It takes the others from the fields.
    void
    bind(Batch &batch, const Variables &variables) const;

    /// The arguments at some points, where `values_of(function)` gives those of one function.
    template <typename Values>
    Samples
    samples(const QuadraturePoints &points,
            const Variables        &variables,
            const Values           &values_of) const
    {
      Samples result(points.arguments(state.t));
      for (const Variable variable : variables)
        result.set(variable, values_of(at(variable)));
      return result;
    }

    const Discretization &discretization;
    const State           state;

  protected:
    virtual Vector
    make(const FieldVariable &part);

  private:
    bool
    is_of_state(const FieldVariable &part) const;

    std::map<Variable, Vector> made;
  };
} // namespace lbrfd
