#pragma once

#include <lbrfd/driver/domain.h>
#include <lbrfd/driver/setup.h>
#include <lbrfd/space/mesh_plan.h>

/// From an error on one mesh to the next mesh.
namespace lbrfd
{
  /// A mesh serves up to this multiple of the tolerance.
  constexpr double tolerated_error = 1.4;

  /// What a new mesh should achieve for this tolerance at this time, within the case's limits.
  MeshGoal
  goal_of(const RunInput &input,
          const Domain   &domain,
          double          tolerance,
          bool            may_coarsen,
          double          time = HUGE_VAL);

  /// The domain of a plan, or of a smaller one that then takes its place. Nothing if that is the
  /// present mesh.
  std::optional<Domain>
  build_domain(const RunInput    &input,
               const Domain      &domain,
               const MeshPlanner &planner,
               const MeshGoal    &goal,
               MeshPlan          &plan);

  /// The given mesh of a domain, refined until it shows the initial value to the case's tolerance.
  Domain
  adapt_to_initial_value(const RunInput &input, Domain domain);

  /// A better mesh for a result that has these squares of its error, if there is need and room for
  /// one. Tells if memory has limited it.
  std::optional<Domain>
  adapt_to_error(const RunInput &input,
                 const Domain   &domain,
                 const Array    &squares,
                 bool           &lacks_cells);

  /// The warning about a tolerance that is out of reach, around a sentence on the error.
  std::string
  describe_shortfall(const RunInput    &input,
                     const Domain      &domain,
                     bool               lacks_cells,
                     const std::string &consequence);

  /// The case with all its checks behind it, on the given mesh or on one that is adapted to its initial value.
  std::shared_ptr<const FirstSetup>
  on_first_mesh(const RunInput &input, const Domain &domain);
} // namespace lbrfd
