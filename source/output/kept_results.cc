#include <lbrfd/output/kept_results.h>

namespace lbrfd
{
  namespace
  {
    /// A lattice of this degree follows a curved cell far more closely than a low degree follows the solution.
    constexpr unsigned int least_degree_if_curved = 4;
  } // namespace

  Snapshot::Cells::Cells(const FunctionSpace &space)
    : dimension(space.dimension)
    , degree(space.is_straight ? space.degree : std::max(space.degree, least_degree_if_curved))
    , simplex(space.simplex)
  {
    const std::vector<Coordinates> nodes  = make_lattice(dimension, simplex, degree).vertices;
    const Matrix                   images = space.map_points(nodes);
    std::vector<Coordinates>       own(images.rows());
    for (Eigen::Index p = 0; p < images.rows(); ++p)
      std::copy(images.row(p).begin(), images.row(p).end(), own[p].begin());
    points = space.layout.ranks.all_gather(own);
    basis  = space.basis_at(nodes).values;
  }

  Snapshot::Snapshot(const double                 time,
                     const ShownFunctions        &shown,
                     const CellLayout            &layout,
                     std::shared_ptr<const Cells> cells)
    : time(time)
    , cells(std::move(cells))
  {
    for (const auto &[name, function] : shown)
      {
        const std::vector<double> all =
          layout.ranks.all_gather(std::vector<double>(function.begin(), function.end()));
        functions.emplace_back(
          name,
          Eigen::Map<const Matrix>(
            all.data(), layout.block_size, Eigen::Index(all.size() / layout.block_size)));
      }
  }

  KeptSnapshots::KeptSnapshots(const RunContext &context)
    : context(context)
  {
    Assert(context.kept != nullptr, dealii::ExcMessage("The run keeps nothing."));
  }

  void
  KeptSnapshots::observe(const Progress &progress)
  {
    for (const double time : progress.due(context.output.snapshot_times))
      keep({time, progress.solution_at(time)}, time);
  }

  void
  KeptSnapshots::conclude(const Integrator &integrator, Json &, RunRecord &)
  {
    if (const std::vector<Snapshot> &kept = context.kept->snapshots;
        kept.empty() || !Progress(integrator, 0).is_now(kept.back().time))
      keep({integrator.time(), integrator.solution()}, integrator.time());
  }

  void
  KeptSnapshots::keep(const State &state, const double label, const bool is_mode)
  {
    const FunctionSpace &space = *context.equations().discretization.space;
    if (!cells)
      cells = std::make_shared<Snapshot::Cells>(space);
    ShownFunctions shown = profiled_functions(context, state);
    if (!is_mode)
      add_chemical_potentials(shown, context.equations(), state);
    context.kept->snapshots.emplace_back(label, shown, space.layout, cells);
  }
} // namespace lbrfd
