#pragma once

#include <lbrfd/driver/guardian.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  /// Throws RunError if the case does not fit the new mesh.
  std::shared_ptr<const CaseOnMesh>
  on_adapted_mesh(const Case &input, Domain domain);

  /// The integrator of a run, with all that it needs of the mesh. One path makes
  /// that for every mesh.
  class Evolution
  {
  public:
    Evolution(std::shared_ptr<const CaseOnMesh> first, const Problem &problem);
    Evolution(const Evolution &) = delete;

    /// Makes the integrator, from a state on the present mesh.
    void
    start(IntegratorState state, const Warn &warn);

    /// Ends the integrator, frees the old mesh, and assembles the equations on a new one.
    void
    move_to(std::shared_ptr<const CaseOnMesh> next);

    /// The same, and goes on from a state of the old mesh, whose relative error in space is given.
    void
    change_mesh(Domain domain, IntegratorState state, double error, const Warn &warn);

    /// The work on all meshes.
    SolverCounts
    counts() const;

    std::shared_ptr<const CaseOnMesh> on_mesh;
    CurrentMesh                       current;

    std::shared_ptr<const Operators> operators;
    const Balance::Sizes             sizes_of_data;

    /// These refer to the operators, and so come last. They are empty until start(), and if a
    /// change of the mesh has failed.
    std::optional<Guardian>   guardian;
    std::optional<Integrator> integrator;

  private:
    SolverCounts earlier_counts;
  };
} // namespace lbrfd
