#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/exceptions.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// Whether a function can be judged from the initial values. Those in
    /// equilibrium are mere guesses.
    bool
    is_known_at_start(const Field &function, const Model &model)
    {
      const Variables variables = solution_variables_of(function);
      return std::none_of(variables.begin(), variables.end(), [&](const Variable variable) {
        const auto [field, direction] = as_field_variable(variable).value();
        return direction || model.fields[field].dynamics == Dynamics::equilibrium;
      });
    }

    /// A field's coefficients at some points. `sign` is that which its stiffness must have.
    void
    check_points(const Forms      &forms,
                 const Arguments  &places,
                 const std::size_t n_points,
                 const double      first_time,
                 const double      sign)
    {
      const Model       &model     = forms.setting.model;
      const Unknown     &unknown   = forms.unknown;
      const unsigned int dim       = forms.discretization.space->dimension;
      Samples            samples   = forms.setting.initial_samples(places, n_points);
      Arguments         &arguments = samples.arguments;

      const auto finite = [&](const Field &field) {
        Array values = sample(field, arguments, n_points);
        require_finite(field, values, arguments, dim);
        return values;
      };
      const auto require_sign = [&](const Field       &field,
                                    const double       wanted,
                                    const bool         may_vanish,
                                    const std::string &hint) {
        Eigen::Index q = 0;
        if (const double least = (wanted * finite(field)).minCoeff(&q);
            least < 0 || (least == 0 && !may_vanish))
          {
            std::ostringstream message;
            message << field.origin() << ": the value must be "
                    << (wanted > 0 ? "positive" : "negative") << ", but is " << wanted * least
                    << " at " << describe_point(arguments, q, dim) << hint;
            throw InputError(message.str());
          }
      };

      if (unknown.exact_solution)
        finite(*unknown.exact_solution);
      finite(*unknown.initial_value);
      finite(*unknown.stiffness);

      const std::string ill_posed = ", so the equation of " + unknown.name + " is ill-posed";
      if (unknown.has_curvature())
        require_sign(*unknown.curvature_stiffness, 1, false, ill_posed);
      else if (unknown.dynamics != Dynamics::equilibrium)
        require_sign(
          *unknown.stiffness,
          1,
          false,
          ill_posed +
            ". Only with a Curvature stiffness, or in equilibrium, may it be zero or negative");
      else if (!unknown.stiffness->is_zero())
        require_sign(*unknown.stiffness,
                     sign,
                     false,
                     ill_posed + ". It may have either sign, but the same everywhere");

      if (is_known_at_start(*unknown.mobility, model))
        require_sign(*unknown.mobility, 1, evolves(*unknown.mobility), ill_posed);
      if (forms.field + 1 == model.fields.size() && is_known_at_start(*model.potential, model))
        finite(*model.potential);
      arguments[Variable::t].uniform = first_time;
      if (is_known_at_start(*unknown.source, model))
        finite(*unknown.source);
    }

    void
    check_penalty(const Forms &forms, const FieldPointer &penalty, const double h)
    {
      if (const double value = forms.evaluate(penalty, h); !(value >= 0 && std::isfinite(value)))
        {
          std::ostringstream message;
          message << penalty->origin() << ": a penalty must be finite and not negative, but is "
                  << value << " for h = " << h;
          throw InputError(message.str());
        }
    }

  } // namespace

  void
  check_data(const Forms &forms, const double first_time)
  {
    const Discretization &discretization = forms.discretization;
    const Penalties      &penalties      = forms.penalties;
    try
      {
        const Matrix sums = discretization.collect(0, 1, [&](const Batch &batch, double *sum) {
          *sum = batch.evaluate(*forms.unknown.stiffness).sum();
        });
        const double sign = discretization.layout.ranks.sum(sums.sum()) < 0 ? -1 : 1;

        discretization.layout.ranks.together([&] {
          for (const FaceValues &face : discretization.boundary_faces)
            {
              check_points(forms, face.arguments(), face.weights.size(), first_time, sign);
              const BoundaryCondition &boundary = forms.condition(face);
              for (const FieldPointer &datum : boundary.data)
                require_finite(*datum,
                               face.evaluate(*datum, face.arguments()),
                               face.arguments(),
                               discretization.space->dimension);
              if (const FieldPointer &wall = boundary.wall_energy;
                  wall && is_known_at_start(*wall, forms.setting.model))
                {
                  const Samples start =
                    forms.setting.initial_samples(face.arguments(), face.weights.size());
                  require_finite(*wall,
                                 sample(*wall, start.arguments, face.weights.size()),
                                 start.arguments,
                                 discretization.space->dimension);
                }
              for (const FieldPointer &penalty :
                   {penalties.boundary_value, penalties.boundary_slope, penalties.interior})
                check_penalty(forms, penalty, face.h);
            }
          for (const auto &face : discretization.interior_faces)
            for (const FieldPointer &penalty : {penalties.interior, penalties.interior_jump})
              check_penalty(forms, penalty, face.h);
        });
        discretization.for_each_batch(0, [&](const Batch &batch) {
          check_points(forms, batch.arguments, batch.weights().size(), first_time, sign);
        });
      }
    catch (const RunError &error)
      {
        throw InputError(error.what());
      }
  }

} // namespace lbrfd
