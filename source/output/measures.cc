#include <lbrfd/equations/checks/table_ranges.h>
#include <lbrfd/model/features.h>
#include <lbrfd/output/derived.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/summary.h>
#include <lbrfd/space/crossing.h>
#include <lbrfd/space/interface_area.h>
#include <lbrfd/space/islands.h>

namespace lbrfd
{
  namespace
  {
    /// A field whose range is below this share of its values is constant but for round-off.
    constexpr double round_off_of_range = 1e-10;

    /// By dimension: into how many pieces a cell is cut in each direction, where
    /// an integrand may jump.
    constexpr std::array<unsigned int, 3> pieces_at_a_jump = {256, 16, 4};

    /// A field whose range is below this share of another's has vanished, as a grain does.
    constexpr double vanished_range = 1e-2;

    Json
    length_scale(const Equations &equations, const State &state, const Json &fields)
    {
      const Discretization &discretization = equations.discretization;
      const Model          &model          = equations.model;
      std::vector<Phases>   phases;
      double                largest = 0;
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        if (const double min = fields[model.fields[w].name]["min"],
            max              = fields[model.fields[w].name]["max"];
            max - min > round_off_of_range * std::max(max, -min) &&
            (w == 0 || !equations.system.fields[w].is_algebraic))
          {
            phases.push_back({&state.y.block(w), min, max});
            largest = std::max(largest, max - min);
          }
      phases.erase(std::remove_if(phases.begin(),
                                  phases.end(),
                                  [&](const Phases &field) {
                                    return field.greatest - field.least < vanished_range * largest;
                                  }),
                   phases.end());
      if (phases.empty())
        return nullptr;

      // A field that only jumps from cell to cell has no gradient but round-off.
      const double length = discretization.volume / interface_area(discretization, phases);
      return length * round_off_of_range < discretization.width ? Json(length) : Json();
    }

    /// The same at most, for a mesh that follows the data.
    constexpr std::array<double, 3> most_pieces_at_a_jump = {8192, 64, 8};

    unsigned int
    pieces_for(const Field &integrand, const Discretization &discretization)
    {
      const FunctionSpace &space = *discretization.space;
      const unsigned int   usual = pieces_at_a_jump[space.dimension - 1];
      if (discretization.scrutiny.kinds == 0)
        return may_jump(integrand) ? usual : 1;

      // Two solutions must not share the error of their pieces, so those go with the tolerance and the degree.
      const double wanted = std::pow(discretization.scrutiny.tolerance,
                                     -1. / (space.dimension == 1 ? 1 : space.dimension + 0.5));
      return may_jump_with_solution(integrand) ?
               static_cast<unsigned int>(
                 std::min(wanted, most_pieces_at_a_jump[space.dimension - 1])) +
                 space.degree :
               1;
    }

    double
    integrate(const Measured &measured, const Equations &equations, const State &state)
    {
      if (measured.guard)
        require_within_tables(*measured.guard, equations, state);
      const Field          &integrand      = *measured.function;
      const Discretization &discretization = equations.discretization;
      const BlockVector     y              = equations.with_stages(integrand, state);
      const unsigned int    n_pieces       = pieces_for(integrand, discretization);
      const Matrix parts = discretization.collect(state.t, 1, [&](Batch &batch, double *part) {
        batch.bind(integrand, y);
        *part = (batch.integrand_in_pieces(integrand, n_pieces, discretization.scrutiny) *
                 batch.weights())
                  .sum();
      });
      return discretization.layout.ranks.sum(parts.sum());
    }

    void
    add_regions(Json &all, const std::string &name, const std::vector<double> &sizes)
    {
      const double                                         n = double(sizes.size());
      const std::array<double, suffixes_of_regions.size()> figures{
        n,
        n == 0 ? 0 : std::accumulate(sizes.begin(), sizes.end(), 0.) / n,
        n == 0 ? 0 : sizes.back(),
        n == 0 ? 0 : sizes.front()};
      for (std::size_t i = 0; i < figures.size(); ++i)
        all["measures"][name + suffixes_of_regions[i]] = figures[i];
      all["regions"][name] = sizes;
    }

    void
    add_measures_of_user(Json &all, const RunContext &context, const State &state)
    {
      const Equations &equations = context.equations();
      for (const Measured &integrand : context.output.integrands)
        all["integrals"][integrand.name] = integrate(integrand, equations, state);
      for (std::size_t d = 0; d < context.output.derived.size() && !context.output.probes.empty();
           ++d)
        {
          const std::vector<double> values =
            (*context.mesh.probes)(project_measured(context.output.derived[d], equations, state));
          for (std::size_t probe = 0; probe < values.size(); ++probe)
            all["measures"][report::name_at_probe(context.output.derived[d].name, probe)] =
              values[probe];
        }
      for (const Crossing &crossing : context.output.crossings)
        {
          const std::optional<double> place = last_crossing(
            equations.discretization, project_measured(crossing, equations, state), crossing.ends);
          all["measures"][crossing.name] = place ? Json(*place) : Json();
        }
      for (const Measured &regions : context.output.regions)
        add_regions(
          all,
          regions.name,
          island_sizes(equations.discretization, project_measured(regions, equations, state)));
    }
  } // namespace

  Json
  measure(const RunContext &context, const State &state)
  {
    const Discretization &discretization = context.equations().discretization;

    Json fields;
    for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
      {
        const Vector &u = state.y.block(field);
        const auto [min, max] =
          (discretization.scrutiny.kinds != 0 ? true_range : value_range)(discretization, u);
        fields[context.model.fields[field].name] = {{"l2_norm", discretization.mass->norm(u)},
                                                    {"mass", discretization.basis_integrals * u},
                                                    {"min", min},
                                                    {"max", max},
                                                    {"probes", (*context.mesh.probes)(u)}};
      }
    const Json &first = fields.front();
    Json        all   = {{"l2_norm", first["l2_norm"]},
                         {"mass", first["mass"]},
                         {"energy", context.equations().energy(state)},
                         {"min", first["min"]},
                         {"max", first["max"]},
                         {"probes", first["probes"]},
                         {"fields", fields}};
    if (!context.output.probes.empty())
      for (const auto &[name, moment] : context.equations().moments(state))
        all[name] = (*context.mesh.probes)(moment);
    all["length_scale"] = length_scale(context.equations(), state, fields);
    add_measures_of_user(all, context, state);
    return all;
  }

  Json
  final_measures(const RunContext &context, const State &state)
  {
    Json all = measure(context, state);
    if (context.referee != nullptr)
      context.referee->review(state, all);

    if (all["length_scale"].is_null())
      all.erase("length_scale");
    return all;
  }

} // namespace lbrfd
