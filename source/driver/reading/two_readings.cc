#include <lbrfd/driver/reading/two_readings.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// Below this share of its size, an initial value is the tail of a bump that was meant to vanish there.
    constexpr double harmless_tail = 1e-2;

    void
    refuse_unstated_boundary(const RunInput &input, const SystemOnMesh &setting)
    {
      const ModelField &u = setting.model.fields[0];
      if (!input.parameters.labels("Boundary").empty() || u.dynamics == Dynamics::equilibrium ||
          setting.parts.empty() || input.analysis == Analysis::modes)
        return;
      const BoundaryCondition &boundary = u.boundary_conditions.back();
      if (const auto [difference, size] = initial_mismatches(setting, 0, 0)[0];
          difference > harmless_tail * size && boundary[Datum::value]->is_zero())
        throw InputError(
          (boost::format(
             "%s: no boundary is stated, and the default one holds u at 0, but the initial value "
             "is up to %.3g there. Say which you mean, in a subsection \"Boundary all\". "
             "For walls that let nothing through, add: set Type = no flux. To hold u at 0, add: "
             "set Type = %s") %
           u.initial_value->origin() % difference % name_of(boundary.type))
            .str());
    }

    /// Who gives a Laplacian or a potential, even 0, means the equation as it stands.
    bool
    means_mixed_form(const RunInput &input)
    {
      for (const std::string &label : input.parameters.labels("Boundary"))
        if (const Entry entry = input.parameters.get("Boundary " + label + "/Laplacian");
            !is_auto({entry.text, entry.origin}))
          return true;
      return !input.parameters.get("Equation/Potential").is_default ||
             !input.model.potential->is_zero();
    }

    void
    refuse_plate_without_ratio(const RunInput &input, const SystemOnMesh &setting)
    {
      const Model      &model = input.model;
      const ModelField &u     = model.fields[0];
      if (input.dimension != 2 || !setting.system.is_biharmonic || model.radial_power > 0 ||
          !is_constant(*u.mobility) || !model.wall_energies().empty() || !setting.is_held(0) ||
          means_mixed_form(input))
        return;
      const bool varies = !is_constant(*u.stiffness);
      if (const auto cause = varies ? u.stiffness->origin() + ": the stiffness varies" :
                                      edge_unlike_a_plate(setting))
        throw InputError(
          (varies ? "" : input.parameters.get("Equation/Poisson ratio").origin + ": ") + *cause +
          ", so a plate would depend on its Poisson ratio, which the file lacks. For a plate, add "
          "to Equation a line such as: set Poisson ratio = 0.3. For the mixed form u_t = "
          "-Laplace(kappa Laplace u) + f, add to " +
          (varies ? "Equation: set Potential = 0" : "that Boundary: set Laplacian = 0"));
    }
  } // namespace

  void
  refuse_two_readings(const RunInput &input, const SystemOnMesh &setting)
  {
    if (input.is_resumed || input.model.has_named_fields || input.model.fields[0].exact_solution)
      return;
    refuse_unstated_boundary(input, setting);
    refuse_plate_without_ratio(input, setting);
  }
} // namespace lbrfd
