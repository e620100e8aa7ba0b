#include <lbrfd/equations/checks/table_ranges.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/space/finding.h>

namespace lbrfd
{
  namespace
  {
    std::optional<Finding>
    breach_of(const TableGuard  &guard,
              const Arguments   &arguments,
              const std::size_t  n_points,
              const unsigned int dim)
    {
      const std::optional<TableGuard::Breach> breach = guard(arguments, n_points);
      if (!breach)
        return {};
      std::ostringstream text;
      text << guard.function->origin() << ": at " << describe_point(arguments, breach->point, dim)
           << ", t = " << arguments[Variable::t].uniform << ", " << breach->cause;
      return Finding{0, text.str()};
    }

    void
    require_on_part(const TableGuard  &guard,
                    const unsigned int part,
                    const Equations   &equations,
                    const State       &state)
    {
      const Discretization &discretization = equations.discretization;
      const BlockVector     y              = equations.with_stages(*guard.function, state);
      const Variables       variables      = solution_variables_of(*guard.function);
      Operands              operands(discretization, {state.t, y});
      operands.make_all(variables);
      discretization.layout.ranks.together([&] {
        for (const FaceValues &face : discretization.boundary_faces)
          if (equations.setting->part(face) == part)
            if (const auto found =
                  breach_of(guard,
                            operands
                              .samples(face,
                                       variables,
                                       [&](const Vector &w) {
                                         return trace(face, 0, discretization.layout, w);
                                       })
                              .arguments,
                            face.weights.size(),
                            discretization.space->dimension))
              throw RunError(found->text);
      });
    }
  } // namespace

  void
  require_within_tables(const TableGuard &guard, const Equations &equations, const State &state)
  {
    const BlockVector y = equations.with_stages(*guard.function, state);
    if (const std::optional<std::string> found =
          search(equations.discretization, state.t, [&](Batch &batch) {
            batch.bind(*guard.function, y);
            return breach_of(
              guard, batch.arguments, batch.weights().size(), equations.model.dimension);
          }))
      throw RunError(*found);
  }

  TableRanges::TableRanges(const Equations &equations)
    : equations(equations)
  {
    const Model &model = equations.model;
    if (model.tables.empty())
      return;
    for (const ModelField &field : model.fields)
      if (const std::optional<TableGuard> guard = TableGuard::of(field.initial_value))
        at_start.push_back(*guard);
    for (const FieldPointer &function : model.functions_in_cells())
      if (const std::optional<TableGuard> guard = TableGuard::of(function))
        in_cells.push_back(*guard);
    for (const LoadedPoint &point : model.point_loads.points)
      if (const std::optional<TableGuard> guard = TableGuard::of(point.force))
        in_cells.push_back(*guard);
    for (unsigned int part = 0; part < equations.setting->parts.size(); ++part)
      for (const BoundaryCondition *boundary : equations.setting->parts[part])
        for (const FieldPointer &function : boundary->functions())
          if (const std::optional<TableGuard> guard = TableGuard::of(function))
            on_boundary.emplace_back(part, *guard);
  }

  void
  TableRanges::operator()(const State &state) const
  {
    for (std::size_t g = 0; g < at_start.size() && state.t == 0; ++g)
      require_within_tables(at_start[g], equations, state);
    for (const TableGuard &guard : in_cells)
      require_within_tables(guard, equations, state);
    for (const auto &[part, guard] : on_boundary)
      require_on_part(guard, part, equations, state);
  }
} // namespace lbrfd
