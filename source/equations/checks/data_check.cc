#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/exceptions.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A flow may cross a side by this share of its greatest speed, as the side may be a polygon in place of a streamline.
    constexpr double harmless_crossing = 0.2;

    /// Whether a function can be judged from the initial values. Those of algebraic fields are mere guesses.
    bool
    is_known_at_start(const Field &function, const System &system)
    {
      const Variables variables = solution_variables_of(function);
      return std::none_of(variables.begin(), variables.end(), [&](const Variable variable) {
        const auto [field, direction] = as_field_variable(variable).value();
        return direction || system.is_stage(variable) || system.fields[field].is_algebraic;
      });
    }

    /// Nothing if the function is not known at the start.
    std::optional<Array>
    finite_start(const Field        &function,
                 const SystemOnMesh &setting,
                 const Arguments    &arguments,
                 const std::size_t   n_points)
    {
      if (!is_known_at_start(function, setting.system))
        return {};
      Array values = sample(function, arguments, n_points);
      require_finite(function, values, arguments, setting.discretization->space->dimension);
      return values;
    }

    /// The coefficients at some points, each with the sign that its rule asks for.
    void
    check_points(const SystemOnMesh        &setting,
                 const Arguments           &places,
                 const std::size_t          n_points,
                 const double               first_time,
                 const std::vector<double> &signs)
    {
      const System &system    = setting.system;
      Samples       samples   = setting.initial_samples(places, n_points);
      Arguments    &arguments = samples.arguments;
      const auto    finite    = [&](const FieldPointer &function) {
        return function ? finite_start(*function, setting, arguments, n_points) : std::nullopt;
      };

      for (const ModelField &field : setting.model.fields)
        for (const FieldPointer &function : {field.exact_solution, field.initial_value})
          finite(function);
      for (std::size_t r = 0; r < signs.size(); ++r)
        if (const System::SignRule    &rule   = system.sign_rules[r];
            const std::optional<Array> values = finite(rule.function))
          {
            Eigen::Index q = 0;
            if (const double least = (signs[r] * *values).minCoeff(&q);
                least < 0 || (least == 0 && !rule.may_vanish))
              {
                std::ostringstream message;
                message << rule.function->origin() << ": the value must be "
                        << (signs[r] > 0 ? "positive" : "negative") << ", but is "
                        << signs[r] * least << " at "
                        << describe_point(arguments, q, setting.discretization->space->dimension)
                        << rule.consequence;
                throw InputError(message.str());
              }
          }
      std::for_each(system.coefficients.begin(), system.coefficients.end(), finite);
      finite(system.energy.density);

      arguments[Variable::t].uniform = first_time;
      for (const ModelField &field : setting.model.fields)
        {
          finite(field.source);
          std::for_each(field.current.begin(), field.current.end(), finite);
        }
    }

    std::vector<double>
    signs_of_rules(const SystemOnMesh &setting)
    {
      const Discretization &discretization = *setting.discretization;
      std::vector<double>   signs;
      for (const System::SignRule &rule : setting.system.sign_rules)
        if (signs.emplace_back(rule.sign) == 0)
          {
            const Matrix sums = discretization.collect(0, 1, [&](const Batch &batch, double *sum) {
              *sum = batch.evaluate(*rule.function).sum();
            });
            signs.back()      = discretization.layout.ranks.sum(sums.sum()) < 0 ? -1 : 1;
          }
      return signs;
    }

    /// A field that is only carried along needs a condition where it flows in, and a way out where it does not.
    void
    check_crossings(const SystemOnMesh &setting, const FluxTerm &flux, const DampingTerm &damping)
    {
      const Discretization &discretization = *setting.discretization;
      const unsigned int    dim            = discretization.space->dimension;
      const Matrix speeds = discretization.collect(0, 1, [&](const Batch &batch, double *speed) {
        for (unsigned int d = 0; d < dim; ++d)
          {
            Samples samples = setting.initial_samples(batch.arguments, batch.weights().size());
            samples.arguments[component(Variable::nx, d)].uniform = 1;
            *speed                                                = std::max(
              *speed,
              sample(*damping.speed, samples.arguments, batch.weights().size()).abs().maxCoeff());
          }
      });
      const double harmless =
        harmless_crossing * discretization.layout.ranks.max(speeds.maxCoeff());

      discretization.layout.ranks.together([&] {
        for (const FaceValues &face : discretization.boundary_faces)
          {
            const BoundaryCondition &condition = setting.condition(damping.of, face);
            const bool               is_open   = flux.is_open[setting.part(face)];
            const Array              outwards  = face.evaluate(
              *damping.speed,
              setting.initial_samples(face.arguments(), face.weights.size()).arguments);
            if (Eigen::Index q = 0;
                !condition.holds_value() && ((is_open ? -1 : 1) * outwards).maxCoeff(&q) > harmless)
              throw InputError(
                condition.origin + ": " + setting.model.fields[damping.of].name +
                " does not diffuse, and its Current " +
                (is_open ? "enters" : "runs into this wall") + " at " +
                describe_point(face.arguments(), q, dim) + ", so its equation is ill-posed. " +
                (is_open ? "Choose the Type 'fixed' there, with the Value that flows in" :
                           "Choose the Type 'outflow' there"));
          }
      });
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
    const SystemOnMesh   &setting        = forms.setting;
    try
      {
        const std::vector<double> signs = signs_of_rules(setting);
        discretization.layout.ranks.together([&] {
          for (const FaceValues &face : discretization.boundary_faces)
            {
              const std::size_t n = face.weights.size();
              check_points(setting, face.arguments(), n, first_time, signs);
              const Samples start = setting.initial_samples(face.arguments(), n);
              for (const BoundaryCondition *boundary : setting.parts[setting.part(face)])
                for (const FieldPointer &datum : boundary->functions())
                  finite_start(*datum, setting, start.arguments, n);
              for (const FieldPointer &penalty :
                   {penalties.boundary_value, penalties.boundary_slope, penalties.interior})
                check_penalty(forms, penalty, face.h);
            }
          for (const auto &face : discretization.interior_faces)
            for (const FieldPointer &penalty : {penalties.interior, penalties.interior_jump})
              check_penalty(forms, penalty, face.h);
        });
        discretization.for_each_batch(0, [&](const Batch &batch) {
          check_points(setting, batch.arguments, batch.weights().size(), first_time, signs);
        });

        for (const System::Profile &field : forms.system.fields)
          if (const System::Equation &balance = forms.system.equations[field.balance];
              balance.order == 1)
            for (const FluxTerm &flux : balance.fluxes)
              for (const DampingTerm &damping : flux.dampings)
                if (is_known_at_start(*damping.speed, forms.system))
                  check_crossings(setting, flux, damping);
      }
    catch (const RunError &error)
      {
        throw InputError(error.what());
      }
  }

} // namespace lbrfd
