#pragma once

#include <lbrfd/driver/evolution.h>
#include <lbrfd/driver/remeshing.h>
#include <lbrfd/output/recorder.h>

namespace lbrfd
{
  /**
   * Takes steps on a mesh that follows the solution. A step whose error in space is too large, or
   * that shows the mesh to be wasteful, is taken again on a new mesh before anyone observes it.
   */
  class Adaptation
  {
  public:
    /// All must outlive this. `saved` is null, or has been given to save().
    Adaptation(const RunInput &input, Evolution &evolution, Recorder &recorder, const Json &saved);

    /// Adapts the first mesh to the fields in equilibrium too, which have no initial value.
    void
    settle_start();

    void
    advance();

    /// Makes a change, on a mesh that shows its result.
    void
    apply(const Change &change);

    void
    save(Json &saved) const;

    /// Adds to the summary, and warns if the tolerance was missed.
    void
    conclude(Json &summary) const;

  private:
    /// A better mesh for the integrator's newest value, if there is need and room for one.
    std::optional<Domain>
    review(bool may_coarsen);

    /// How far the features of the newest value will move while a new mesh serves.
    Matrix
    travels(const SpaceEstimate &estimate) const;

    void
    change_mesh(Domain domain, IntegratorState state);

    /// The tolerance that holds at a time.
    double
    tolerance_at(double time) const;

    const RunInput &input;
    Evolution      &evolution;
    Recorder       &recorder;

    /// What decides later changes, and what is told at the end.
    struct Memory
    {
      /// Until then the tolerance is wider.
      double settling_time = 0;

      /// The step of the latest plan, the error that its limits allowed, and the cells of the
      /// latest one that was built.
      unsigned long planned_step  = 0;
      double        planned_error = 0, planned_cells = 0;
      bool          lacks_cells = false;

      /// The largest error beyond the tolerance, its time, and whether memory was the cause.
      double worst_error = 0, worst_time = 0;
      bool   worst_lacked_cells = false;

      /// For the layer after a new value that may have a jump.
      Domain::EarlyLimit layer;

      unsigned long most_unknowns = 0, n_changes = 0;

      /// Calls `visit(name, member)` for each. Checkpoints store these names.
      template <typename Self, typename Visit>
      static void
      visit_numbers(Self &self, const Visit &visit)
      {
        visit("settling_time", self.settling_time);
        visit("planned_step", self.planned_step);
        visit("planned_error", self.planned_error);
        visit("planned_cells", self.planned_cells);
        visit("lacks_cells", self.lacks_cells);
        visit("worst_error", self.worst_error);
        visit("worst_time", self.worst_time);
        visit("worst_lacked_cells", self.worst_lacked_cells);
        visit("most_unknowns", self.most_unknowns);
        visit("n_changes", self.n_changes);
        visit("layer_until", self.layer.until);
        visit("layer_level", self.layer.level);
      }
    } memory;
  };
} // namespace lbrfd
