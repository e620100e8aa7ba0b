#pragma once

#include <lbrfd/driver/guardian.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  /// Throws RunError if the case does not fit the new mesh.
  std::shared_ptr<const Setup>
  on_adapted_mesh(const RunInput &input, Domain domain);

  /// What a user does to a run between two steps.
  struct Change
  {
    double time;

    /// The model from then on, or nothing.
    std::optional<Model> model = {};

    /// The new value of a field, which may read all that a source may, or null.
    unsigned int field = 0;
    FieldPointer value = nullptr;
  };

  /// The integrator of a run, with all that it needs of the mesh. One path makes
  /// that for every mesh.
  class Evolution
  {
  public:
    Evolution(std::shared_ptr<const Setup> first, const InitialState &problem);
    Evolution(const Evolution &) = delete;

    /// Makes the integrator, from a state on the present mesh.
    void
    start(IntegratorState state, const Warn &warn);

    /// Ends the integrator, frees the old mesh, and assembles the equations on a new one.
    void
    move_to(std::shared_ptr<const Setup> next);

    /// The same, and goes on from a state of the old mesh, whose relative error in space is given.
    void
    change_mesh(Domain domain, IntegratorState state, double error, const Warn &warn);

    /// The solution with the assignment of a change made. Throws InputError if that is not finite.
    BlockVector
    value_after(const Change &change) const;

    /// Starts afresh from the solution at a time within the latest step, with the change made.
    void
    apply(const Change &change, const Warn &warn);

    /// The work on all meshes.
    SolverCounts
    counts() const;

    std::shared_ptr<const Setup> on_mesh;
    CurrentMesh                  current;

    std::shared_ptr<const Operators> operators;
    const Balance::Sizes             sizes_of_data;

    /// These refer to the operators, and so come last. They are empty until start(), and if a
    /// change of the mesh has failed.
    std::optional<Guardian>   guardian;
    std::optional<Integrator> integrator;

  private:
    /// start(), for a state that has been changed.
    void
    start_in_equilibrium(IntegratorState state, const Warn &warn);

    SolverCounts earlier_counts;
  };
} // namespace lbrfd
