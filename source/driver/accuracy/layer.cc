#include <lbrfd/driver/accuracy/layer.h>
#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/model/waves.h>

namespace lbrfd
{
  namespace
  {
    /// A smaller share of the initial value is round-off.
    constexpr double least_mismatch = 1e-9;

    /// Times that differ by this share are the same.
    constexpr double same_time = 1e-12;

    /// A periodic initial value is compared at so many places on opposite sides.
    constexpr unsigned int n_opposite_places = 16;

    /// So many degrees over the width of a layer show it to the tolerance below.
    constexpr double degrees_per_width = 6, tolerance_of_those = 1e-3;

    bool
    breaks_period(const Field &start, const Box &domain, const unsigned int d)
    {
      double difference = 0, size = 0;
      for (unsigned int i = 0; i < n_opposite_places; ++i)
        {
          Arguments inside;
          for (unsigned int e = 0; e < 3; ++e)
            inside[component(Variable::x, e)].uniform =
              domain[e].lower + domain[e].width() * std::fmod((i + 0.5) * std::sqrt(M_PI + e), 1.);
          Arguments lower = inside, upper = inside;
          lower[component(Variable::x, d)].uniform = domain[d].lower;
          upper[component(Variable::x, d)].uniform = domain[d].upper;
          difference = std::max(difference, std::abs(start.value(lower) - start.value(upper)));
          size       = std::max(size, std::abs(start.value(inside)));
        }
      return difference > least_mismatch * size;
    }

    /// Whether the initial values miss the flux that a part of the boundary gives a field. What is not known yet is taken to.
    bool
    misses_flux(const SystemOnMesh &setting, const unsigned int field, const unsigned int part)
    {
      const Discretization &discretization = *setting.discretization;
      const FieldPointer   &misfit         = setting.system.fields[field].misfits_of_flux[part];
      if (!misfit)
        return false;
      std::map<Variable, FieldPointer> starts;
      for (const Variable variable : solution_variables_of(*misfit))
        {
          const auto [other, direction] = as_field_variable(variable).value();
          if (setting.system.is_stage(variable) || setting.system.fields[other].is_algebraic)
            return true;
          const FieldPointer &start = setting.model.fields[other].initial_value;
          starts[variable] =
            direction ? start->derivative(component(Variable::x, *direction)) : start;
        }

      double largest = 0;
      for (const FaceValues &face : discretization.boundary_faces)
        if (Samples samples(face.arguments()); setting.part(face) == part)
          {
            for (const auto &[variable, start] : starts)
              samples.set(variable, face.evaluate(*start, samples.arguments));
            largest = std::max(largest, face.evaluate(*misfit, samples.arguments).abs().maxCoeff());
          }
      const Matrix fluxes = discretization.collect(0, 1, [&](const Batch &batch, double *flux) {
        const std::size_t n       = batch.weights().size();
        const Samples     samples = setting.initial_samples(batch.arguments, n);
        *flux = (sample(*setting.system.equations[field].leading, samples.arguments, n) *
                 batch.evaluate(*setting.model.fields[field].initial_value))
                  .abs()
                  .maxCoeff() /
                discretization.width;
      });
      return largest > least_mismatch * discretization.layout.ranks.max(fluxes.maxCoeff());
    }
  } // namespace

  bool
  has_rough_start(const RunInput &input, const SystemOnMesh &setting)
  {
    const Discretization  &discretization = *setting.discretization;
    const std::vector<Box> cells          = discretization.cell_bounds();
    const Box              domain         = discretization.bounds();
    bool                   is_rough       = false;
    for (unsigned int w = 0; w < input.model.fields.size(); ++w)
      if (const ModelField &field = input.model.fields[w]; !setting.system.fields[w].is_algebraic)
        {
          // A jump on a face is in no cell. A root, as in a distance, counts only where it shows.
          is_rough |= (enclose(*field.initial_value, domain).roughness &
                       (rough::jump | rough::kink | rough::pixels)) != 0;
          for (const Box &cell : cells)
            is_rough =
              is_rough || (enclose(*field.initial_value, cell).roughness & rough::pole) != 0;
          for (const unsigned int d : input.mesh.periodic_directions)
            is_rough |= breaks_period(*field.initial_value, domain, d);
          for (unsigned int part = 0; part < setting.parts.size(); ++part)
            {
              for (const Mismatch &mismatch : initial_mismatches(setting, w, part))
                is_rough |= mismatch.difference > least_mismatch * mismatch.size;
              is_rough |= misses_flux(setting, w, part);
            }
        }
    return discretization.layout.ranks.any(is_rough);
  }

  Domain::EarlyLimit
  early_limit(const RunInput &input, const Domain &domain)
  {
    const Discretization &discretization = *domain.discretization;
    const SystemOnMesh    setting(domain.discretization, input.model);
    if (input.analysis != Analysis::transient || !has_rough_start(input, setting))
      return {};

    BlockVector y = discretization.layout.make_fields(input.model.fields.size());
    for (unsigned int w = 0; w < y.n_blocks(); ++w)
      y.block(w) = discretization.project(*input.model.fields[w].initial_value, 0);
    return limit_after({0, y}, input, domain);
  }

  Domain::EarlyLimit
  limit_after(const State &state, const RunInput &input, const Domain &domain)
  {
    const Discretization &discretization = *domain.discretization;
    const SystemOnMesh    setting(domain.discretization, input.model);
    double                duration = share_of_layer * input.time.end;
    for (const std::vector<double> *times : {&input.output.snapshot_times, &input.output.times})
      if (const auto first =
            std::upper_bound(times->begin(), times->end(), (1 + same_time) * state.t);
          first != times->end())
        duration = std::min(duration, *first - state.t);

    // A layer widens as (coefficient t)^(1/order), but an interface only to its own width.
    const double interface =
      shortest_growing_wave(input.model, *input.system, outline_of(input).extent) / (2 * M_PI);
    double width = interface;
    for (unsigned int w = 0; w < state.y.n_blocks(); ++w)
      if (const unsigned int order = setting.system.equations[w].order;
          !setting.system.fields[w].is_algebraic && order >= 2)
        if (const double coefficient = leading_coefficient(setting, w, state); coefficient > 0)
          {
            duration = std::min(duration, std::pow(interface, order) / coefficient);
            width    = std::min(width, std::pow(coefficient * duration, 1. / order));
          }

    if (std::isinf(width))
      return {};
    const double k    = input.degree,
                 size = width * k / degrees_per_width *
                        std::pow(input.adaptation.tolerance / tolerance_of_those, 1 / (k + 1)),
                 of_roots = discretization.width /
                            std::pow(double(domain.coarse->cells.size()), 1. / input.dimension);
    return {state.t + duration,
            static_cast<unsigned int>(std::clamp(std::ceil(std::log2(of_roots / size)),
                                                 0.,
                                                 double(discretization.space->tree.last_level())))};
  }
} // namespace lbrfd
