#include <lbrfd/equations/checks/pulses.h>
#include <lbrfd/model/features.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// The samples of a run lie 7.6e-6 of it apart.
    constexpr double n_samples = 1 << 17;

    /// A field that needs places is watched in about so many cells or faces. With equal steps it
    /// gets at most so many samples in a step, which keeps its cost below that of the step.
    constexpr double       n_places              = 16;
    constexpr Eigen::Index samples_at_equal_step = 64;

    /// A polynomial misses a function that its nodes resolve by less than this times the highest
    /// differences, and round-off is less than this share of the function's size.
    constexpr double miss_over_differences = 2;
    constexpr double noise                 = 1e-9;

    /// A pulse stands out if it exceeds this share of the change over all the nodes.
    constexpr double prominence = 0.5;

    /// A pulse that sits on a step's end shows in one node, but not how short it is. So a second
    /// set of nodes has this spacing and offset, in steps, and meets no end of a step.
    constexpr double odd_spacing = 1.37;
    constexpr double odd_offset  = 0.31;

    /// Picks about `n_places` of `n` keys, evenly spread and whatever the number of ranks.
    bool
    is_picked(const std::uint64_t key, const double n)
    {
      constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
      return std::ldexp(double(key * golden_ratio), -64) * n <= n_places;
    }

    /// Equally spaced times, moved into the run as far as they fit.
    Array
    nodes_from(const double       first,
               const double       spacing,
               const Eigen::Index n,
               const double       least,
               const double       end)
    {
      const double span  = (n - 1) * spacing;
      const double start = std::max(least, std::min(first, end - least - span));
      return Array::LinSpaced(n, start, start + span);
    }
  } // namespace

  PulseFinder::PulseFinder(const SystemOnMesh &setting, const double end, const bool steps_adapt)
    : discretization(*setting.discretization)
    , end(end)
    , steps_adapt(steps_adapt)
  {
    Assert(end > 0, dealii::ExcMessage("The run must have a length."));
    const CellLayout                &layout       = discretization.layout;
    const std::vector<std::uint64_t> keys         = discretization.space->cell_keys();
    const auto                       needs_places = [&](const FieldPointer &field) {
      const TimeSignals found = time_signals(field);
      for (const FieldPointer &signal : found.signals)
        signals.push_back({signal});
      return found.needs_places;
    };

    // An energy acts through its derivatives.
    std::vector<FieldPointer> terms;
    for (const System::Stated &term : setting.system.terms)
      terms.push_back(setting.system.at_rest(term.function));
    for (const FieldPointer &wall : setting.model.wall_energies())
      for (const Variable variable : solution_variables_of(*wall))
        terms.push_back(wall->derivative(variable));

    for (const LoadedPoint &point : setting.model.point_loads.points)
      terms.push_back(point.force);

    for (const FieldPointer &field : terms)
      if (needs_places(field))
        for (unsigned int cell = 0; cell < keys.size(); ++cell)
          if (is_picked(keys[cell], layout.n_global_cells()))
            signals.push_back({field,
                               depends_on_solution(*field) ? std::optional(cell) : std::nullopt,
                               Batch(discretization, cell, 1, 0).arguments.at(0),
                               true});

    for (unsigned int field = 0; field < setting.model.fields.size(); ++field)
      for (const BoundaryCondition *boundary : setting.conditions_in_force(field))
        for (const FieldPointer &datum : boundary->data)
          if (needs_places(datum))
            {
              const auto &faces = discretization.boundary_faces;
              const auto  is_on = [&](const FaceValues &face) {
                return &setting.condition(field, face) == boundary;
              };
              const double n = layout.ranks.sum(std::count_if(faces.begin(), faces.end(), is_on));
              for (const FaceValues &face : faces)
                if (is_on(face) && is_picked(keys[face.sides[0].cell], n))
                  signals.push_back({datum, {}, face.arguments().at(0), true});
            }

    constexpr Eigen::Index n_glances = 16;
    for (Signal &signal : signals)
      {
        const Array values =
          evaluate(signal, Array::LinSpaced(n_glances, end / n_glances, end), nullptr).abs();
        signal.size = values.isFinite().select(values, 0).mean();
      }
    has_signals = layout.ranks.any(!signals.empty());
  }

  Array
  PulseFinder::evaluate(const Signal &signal, const Array &times, const BlockVector *y) const
  {
    Arguments arguments = signal.place;
    if (signal.cell && y != nullptr)
      {
        Batch batch(discretization, *signal.cell, 1, 0);
        batch.bind(*signal.field, *y);
        arguments = batch.arguments.at(0);
      }
    arguments[Variable::t].values = times.data();
    return sample(*signal.field, arguments, times.size());
  }

  std::optional<double>
  PulseFinder::surprise(const Signal &signal,
                        const Array  &nodes,
                        const Array  &at_nodes,
                        const Array  &times,
                        const Array  &at_times) const
  {
    // Newton's forward differences, and his form of the polynomial.
    const Eigen::Index n           = nodes.size();
    Array              differences = at_nodes;
    for (Eigen::Index j = 1; j < n; ++j)
      for (Eigen::Index i = n - 1; i >= j; --i)
        differences[i] -= differences[i - 1];
    const Array position = (times - nodes[0]) / (nodes[1] - nodes[0]);
    Array       misses   = Array::Constant(times.size(), differences[n - 1]);
    for (Eigen::Index j = n - 1; j-- > 0;)
      misses = differences[j] + (position - double(j)) * misses * (1. / double(j + 1));
    misses = (misses - at_times).abs();

    const double allowed =
      std::max(miss_over_differences * differences.tail(2).abs().sum() +
                 noise * std::max(signal.size, at_nodes.abs().maxCoeff()),
               steps_adapt ? 0 : prominence * (at_nodes.maxCoeff() - at_nodes.minCoeff()));
    if (!at_nodes.allFinite() || !(misses > allowed).any())
      return {};
    Eigen::Index worst = 0;
    misses.maxCoeff<Eigen::PropagateNumbers>(&worst);
    return times[worst];
  }

  std::optional<std::string>
  PulseFinder::unseen(const State &start, const double step_size, const unsigned int order) const
  {
    const double spacing = end / n_samples;
    const double first   = std::floor(start.t / spacing) + 1,
                 last    = std::min(std::ceil((start.t + step_size) / spacing), n_samples) - 1;
    if (!has_signals || last < first)
      return {};

    const Eigen::Index n = order + 2, n_times = std::lround(last - first + 1);
    const double       odd_step = odd_spacing * step_size;
    Array              all_times(2 * n + n_times);
    all_times << nodes_from(start.t - (n - 2) * step_size, step_size, n, 0, end),
      nodes_from(start.t + odd_offset * step_size - std::floor((n - 1) / 2.) * odd_step,
                 odd_step,
                 n,
                 odd_offset * step_size,
                 end),
      Array::LinSpaced(n_times, first * spacing, last * spacing);
    const Eigen::Index stride = steps_adapt ? 1 : 1 + n_times / samples_at_equal_step;
    Array              few_times(2 * n + (n_times + stride - 1) / stride);
    few_times << all_times.head(2 * n), all_times(Eigen::seq(2 * n, Eigen::last, stride));

    std::optional<Finding> found;
    discretization.layout.ranks.together([&] {
      for (const Signal &signal : signals)
        {
          const Array       &times  = signal.is_at_a_place ? few_times : all_times;
          const Array        values = evaluate(signal, times, &start.y);
          const Eigen::Index m      = times.size() - 2 * n;
          for (const Eigen::Index set : {Eigen::Index(0), n})
            if (const auto time = surprise(signal,
                                           times.segment(set, n),
                                           values.segment(set, n),
                                           times.tail(m),
                                           values.tail(m)))
              {
                std::ostringstream text;
                text << signal.field->origin()
                     << ": the data have a pulse or a fast wave near t = " << *time;
                found = {0, text.str()};
                return;
              }
        }
    });
    return heaviest(found, discretization.layout.ranks);
  }
} // namespace lbrfd
