#include <lbrfd/driver/accuracy/layer.h>
#include <lbrfd/driver/outline.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/model/waves.h>

namespace lbrfd
{
  namespace
  {
    /// A smaller share of the initial value is round-off.
    constexpr double least_mismatch = 1e-9;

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
  } // namespace

  bool
  has_rough_start(const Case &input, const ModelOnMesh &setting)
  {
    const Discretization  &discretization = *setting.discretization;
    const std::vector<Box> cells          = discretization.cell_bounds();
    const Box              domain         = discretization.bounds();
    bool                   is_rough       = false;
    for (unsigned int w = 0; w < input.model.fields.size(); ++w)
      if (const Unknown &field = input.model.fields[w]; field.dynamics != Dynamics::equilibrium)
        {
          // A jump on a face is in no cell. A root, as in a distance, counts only where it shows.
          is_rough |= (enclose(*field.initial_value, domain).roughness &
                       (rough::jump | rough::kink | rough::pixels)) != 0;
          for (const Box &cell : cells)
            is_rough =
              is_rough || (enclose(*field.initial_value, cell).roughness & rough::pole) != 0;
          for (const unsigned int d : input.mesh.periodic_directions)
            is_rough |= breaks_period(*field.initial_value, domain, d);
          for (const BoundaryCondition *boundary : setting.conditions_in_force(w))
            for (const Mismatch &mismatch : initial_mismatches(setting, w, *boundary))
              is_rough |= mismatch.difference > least_mismatch * mismatch.size;
        }
    return discretization.layout.ranks.any(is_rough);
  }

  Domain::EarlyLimit
  early_limit(const Case &input, const Domain &domain)
  {
    const Discretization &discretization = *domain.discretization;
    const ModelOnMesh     setting(domain.discretization, input.model);
    if (input.analysis != Analysis::transient || !has_rough_start(input, setting))
      return {};

    double duration = share_of_layer * input.time.end;
    for (const std::vector<double> *times : {&input.output.snapshot_times, &input.output.times})
      if (const auto first = std::upper_bound(times->begin(), times->end(), 0.);
          first != times->end())
        duration = std::min(duration, *first);
    BlockVector y = discretization.layout.make_fields(input.model.fields.size());
    for (unsigned int w = 0; w < y.n_blocks(); ++w)
      y.block(w) = discretization.project(*input.model.fields[w].initial_value, 0);

    // A layer widens as (coefficient t)^(1/order), but an interface only to its own width.
    const double interface =
      shortest_growing_wave(input.model, outline_of(input).extent) / (2 * M_PI);
    double width = interface;
    for (unsigned int w = 0; w < y.n_blocks(); ++w)
      if (const Unknown &field = input.model.fields[w]; field.dynamics != Dynamics::equilibrium)
        if (const double coefficient = leading_coefficient(setting, w, {0, y}); coefficient > 0)
          {
            duration = std::min(duration, std::pow(interface, field.order()) / coefficient);
            width    = std::min(width, std::pow(coefficient * duration, 1. / field.order()));
          }

    const double k    = input.degree,
                 size = width * k / degrees_per_width *
                        std::pow(input.adaptation.tolerance / tolerance_of_those, 1 / (k + 1)),
                 of_roots = std::pow(discretization.volume / double(domain.coarse->cells.size()),
                                     1. / input.dimension);
    return {duration,
            static_cast<unsigned int>(std::clamp(std::ceil(std::log2(of_roots / size)),
                                                 0.,
                                                 double(discretization.space->tree.last_level())))};
  }
} // namespace lbrfd
