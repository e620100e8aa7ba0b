#include <lbrfd/equations/checks/checks.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// Initial and boundary data that differ by less than this share make no layer worth a warning.
    constexpr double negligible_mismatch = 1e-3;

    /// B is coercive from about this times k^2 / thickness.
    constexpr double least_interior_penalty = 0.9;

    void
    warn_of_incompatible_data(const Forms              &forms,
                              const unsigned int        field,
                              std::vector<std::string> &warnings)
    {
      for (unsigned int part = 0; part < forms.system.n_parts; ++part)
        {
          const BoundaryCondition &boundary = *forms.setting.parts[part][field];
          const auto [value, slope]         = initial_mismatches(forms.setting, field, part);
          for (const auto &[mismatch, name] :
               {std::pair(value, "value"), std::pair(slope, "normal derivative")})
            if (const double difference = mismatch.difference;
                difference > negligible_mismatch * mismatch.size)
              {
                std::ostringstream message;
                message << boundary.origin << ": the initial value"
                        << (forms.setting.model.has_named_fields ?
                              " of " + forms.setting.model.fields[field].name :
                              "")
                        << " disagrees with the boundary's " << name << " by up to " << difference
                        << ". A layer forms at once, which only adaptive steps resolve.";
                warnings.push_back(message.str());
                break;
              }
        }
    }

    void
    warn_of_small_penalties(const Forms              &forms,
                            const unsigned int        field,
                            std::vector<std::string> &warnings)
    {
      const Discretization &discretization = forms.discretization;
      const Penalties      &penalties      = forms.penalties;
      const double          k              = discretization.space->degree;

      const double            length  = discretization.width;
      const System::Equation &balance = forms.system.equations[forms.system.fields[field].balance],
                             &clamped =
                               balance.clamps ?
                                 balance :
                                 forms.system.equations[forms.system.energy.derivatives[field]];

      // The paper's B needs no penalty in 1D, or if J has one.
      bool small_interior = false, no_boundary_penalty = false;
      for (const auto &face : discretization.interior_faces)
        if (const double sigma = forms.interior_penalty(face.h, face.thickness);
            sigma < least_interior_penalty * k * k / face.thickness)
          small_interior |= sigma > 0 || !balance.clamps ||
                            (discretization.space->dimension > 1 &&
                             forms.evaluate(penalties.interior_jump, face.h) == 0);
      for (const FaceValues &face : discretization.boundary_faces)
        if (const BoundaryCondition &condition = forms.setting.condition(field, face);
            condition.holds_value() && !condition.is_clamped())
          small_interior |= forms.interior_penalty(face.h, face.thickness) <
                            least_interior_penalty * k * k / face.thickness;
        else if (condition.is_clamped())
          {
            // A penalty holds nothing if it is softer than the whole plate is in bending.
            const double rigidity = forms.rigidity(clamped, face).maxCoeff();
            no_boundary_penalty |=
              forms.value_penalty(clamped, face).maxCoeff() <= rigidity / std::pow(length, 3) &&
              forms.slope_penalty(face) <= rigidity / length;
          }

      if (discretization.layout.ranks.any(small_interior))
        warnings.push_back(penalties.interior->origin() +
                           ": the penalty is too small for this mesh and degree, which can cost "
                           "order or give a wrong answer; auto is safe.");
      if (const System::Stated &conductance = forms.system.conductances.at(field);
          discretization.layout.ranks.any(no_boundary_penalty))
        warnings.push_back(
          penalties.boundary_value ?
            penalties.boundary_value->origin() + ": the penalty is too small to hold the value on "
                                                 "a clamped boundary, and the method loses order; "
                                                 "auto is safe." :
            conductance.function->origin() + ": the " + conductance.noun +
              " starts at 0 on a clamped boundary, so the automatic penalty is 0 "
              "there and the method loses order; set Space/Boundary value penalty.");
    }

    void
    warn_of_clamped_slopes(const Forms              &forms,
                           const unsigned int        field,
                           std::vector<std::string> &warnings)
    {
      if (!forms.system.equations[forms.system.fields[field].balance].clamps ||
          !depends_on_gradient(*forms.system.energy.density, field))
        return;
      for (const BoundaryCondition *boundary : forms.setting.conditions_in_force(field))
        if (boundary->is_clamped())
          warnings.push_back(boundary->origin + ": the potential depends on the gradient of " +
                             forms.setting.model.fields[field].name +
                             ", which is conserved and clamped here, so the method loses an order "
                             "in space. State that part of the energy "
                             "as Stiffness if you can.");
    }

    /// A misspelt name in a section's title makes a new field.
    void
    warn_of_idle_field(const Forms              &forms,
                       const unsigned int        field,
                       std::vector<std::string> &warnings)
    {
      const Model            &model    = forms.setting.model;
      const ModelField       &unknown  = model.fields[field];
      const System::Equation &equation = forms.system.equations[field];

      bool is_idle =
        model.fields.size() > 1 && unknown.initial_value->is_zero() && unknown.source->is_zero() &&
        forms.system.fields[field].balance == field && equation.fluxes.empty() &&
        equation.diffusions.size() + equation.decays.size() + equation.sources.size() <= 1 &&
        !unknown.exact_solution && !model.potential->depends_on(value_of_field(field)) &&
        !depends_on_gradient(*model.potential, field);
      for (const BoundaryCondition *boundary : forms.setting.conditions_in_force(field))
        for (const FieldPointer &datum : boundary->data)
          is_idle &= datum->is_zero();
      if (is_idle)
        warnings.push_back(unknown.origin + ": " + unknown.name +
                           " has no initial value, source or boundary data, and is not in the "
                           "potential, so it stays 0. Is its name misspelt?");
    }
  } // namespace

  std::array<Mismatch, 2>
  initial_mismatches(const SystemOnMesh &setting, const unsigned int field, const unsigned int part)
  {
    const Discretization &discretization = *setting.discretization;
    const Field          &u0             = *setting.model.fields[field].initial_value;
    const auto            gradient       = gradient_of(u0, discretization.space->dimension);
    const Matrix          sizes          = discretization.collect(
      0, 1, [&](const Batch &batch, double *size) { *size = batch.evaluate(u0).abs().maxCoeff(); });
    const double        length = discretization.width;
    const FieldPointer &value  = setting.system.fields[field].fixed_values[part],
                       &slope  = setting.system.fields[field].fixed_slopes[part];

    std::array<Mismatch, 2> found{{{0, sizes.maxCoeff()}, {0, sizes.maxCoeff() / length}}};
    const auto              add = [](Mismatch &mismatch, const Array &a, const Array &b) {
      mismatch = {std::max(mismatch.difference, (a - b).abs().maxCoeff()),
                  std::max(mismatch.size, b.abs().maxCoeff())};
    };
    for (const FaceValues &face : discretization.boundary_faces)
      if (const Arguments arguments = face.arguments(); setting.part(face) == part)
        {
          if (value)
            add(found[0], face.evaluate(u0, arguments), face.evaluate(*value, arguments));
          // The slopes of data are too rough to be held to the boundary's.
          if (slope && data_in(u0).empty())
            add(found[1], face.normal_derivative(gradient), face.evaluate(*slope, arguments));
        }
    for (Mismatch &mismatch : found)
      mismatch = {discretization.layout.ranks.max(mismatch.difference),
                  discretization.layout.ranks.max(mismatch.size)};
    return found;
  }

  std::vector<std::string>
  find_warnings(const Forms &forms, const unsigned int field, const bool has_equal_steps)
  {
    std::vector<std::string> warnings;
    warn_of_idle_field(forms, field, warnings);
    if (has_equal_steps && !forms.system.fields[field].is_algebraic)
      warn_of_incompatible_data(forms, field, warnings);
    for (const std::string &warning : warnings_of_supported_edges(forms.setting, field))
      warnings.push_back(warning);
    if (!forms.setting.model.is_plate())
      warn_of_small_penalties(forms, field, warnings);
    // A mesh that is fitted to the data has dealt with the rest.
    if (forms.discretization.scrutiny.kinds == 0)
      warn_of_clamped_slopes(forms, field, warnings);
    return warnings;
  }
} // namespace lbrfd
