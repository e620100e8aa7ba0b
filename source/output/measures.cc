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

    Json
    length_scale(const Discretization &discretization,
                 const Vector         &u,
                 const double          min,
                 const double          max)
    {
      if (!(max - min > round_off_of_range * std::max(max, -min)))
        return nullptr;
      // A field that only jumps from cell to cell has no gradient but round-off.
      const double length = discretization.volume / interface_area(discretization, u, min, max),
                   width  = std::pow(discretization.volume, 1. / discretization.space->dimension);
      return length * round_off_of_range < width ? Json(length) : Json();
    }

    double
    integrate(const Field &integrand, const Discretization &discretization, const State &state)
    {
      const unsigned int n_pieces =
        may_jump(integrand) ? pieces_at_a_jump[discretization.space->dimension - 1] : 1;
      const Matrix parts = discretization.collect(state.t, 1, [&](Batch &batch, double *part) {
        batch.bind(integrand, state.y);
        *part = (batch.integrand_in_pieces(integrand, n_pieces) * batch.weights()).sum();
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
        const Vector &u                          = state.y.block(field);
        const auto [min, max]                    = value_range(discretization, u);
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
    all["length_scale"] =
      length_scale(discretization, state.y.block(0), first["min"], first["max"]);
    for (const auto &[name, integrand] : context.output.integrands)
      all["integrals"][name] = integrate(*integrand, discretization, state);
    return all;
  }

  Json
  final_measures(const RunContext &context, const State &state)
  {
    Json all = measure(context, state);
    if (!lists_fields(context.model))
      all.erase("fields");
    if (all["length_scale"].is_null())
      all.erase("length_scale");
    return all;
  }

  NamedFunctions
  derived_functions(const Equations &equations, const State &state)
  {
    NamedFunctions all = equations.moments(state);
    if (!equations.model.has_named_fields && equations.model.fields[0].order() > 2)
      all.emplace("v", equations.minus_laplacian(0, state));
    return all;
  }
} // namespace lbrfd
