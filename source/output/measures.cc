#include <lbrfd/model/features.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/space/interface_area.h>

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
    integrate(const Field &integrand, const Equations &equations, const State &state)
    {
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
    for (const auto &[name, integrand] : context.output.integrands)
      all["integrals"][name] = integrate(*integrand, context.equations(), state);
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

  NamedFunctions
  derived_functions(const Equations &equations, const State &state)
  {
    NamedFunctions all = equations.moments(state);
    if (!equations.model.has_named_fields && equations.system.equations[0].order > 2)
      all.emplace("v", equations.minus_laplacian(0, state));
    return all;
  }
} // namespace lbrfd
