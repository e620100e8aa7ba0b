#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/solvers/transform/spectral_inverse.h>
#include <lbrfd/solvers/transforms.h>

namespace lbrfd
{
  namespace
  {
    /// A transform costs 4 n operations for each unknown, which beyond this loses to multigrid.
    constexpr unsigned int most_cells_across = 2048;

    /// A preconditioner stays above the one without potential and source over this factor, so that
    /// it is regular where a mode grows.
    constexpr double reach_of_local_terms = 4;

    /// Up to this spread of the cells' leading coefficients, their mean preconditions well enough.
    constexpr double mild_spread_of_leading = 8;

    /// Fields whose polynomials differ by less than this share use one inverse,
    /// which stays in the cache.
    constexpr double negligible_difference = 0.1;

    /// Single precision spoils a solve by up to its round-off times the condition.
    constexpr double largest_reduced_condition = 1e7;

    /// Nothing unless each side has one type of boundary.
    std::optional<Ends>
    ends_of(const SystemOnMesh &setting, const unsigned int field)
    {
      const FunctionSpace &space = *setting.discretization->space;
      Ends                 ends(space.dimension);
      for (unsigned int side = 0; side < 2 * space.dimension; ++side)
        {
          std::set<End> kinds;
          for (const unsigned int id : space.lattice.value().boundary_ids[side])
            {
              const BoundaryCondition &condition = *setting.parts[setting.part(id)][field];
              if (kinds.insert(condition.holds_value() ? End::held : End::free);
                  kinds.size() > 1 || condition.is_clamped())
                return {};
            }
          ends[side / 2][side % 2] = kinds.empty() ? End::periodic : *kinds.begin();
        }
      return ends;
    }

    Array
    polynomial(const Array &coefficients, const Array &s)
    {
      Array sum = Array::Zero(s.size());
      for (Eigen::Index power = coefficients.size(); power-- > 0;)
        sum = sum * s + coefficients[power];
      return sum;
    }
  } // namespace

  bool
  Transforms::may_suit(const System &system, const Penalties &penalties)
  {
    for (const System::Equation &equation : system.equations)
      for (const DiffusionTerm &term : equation.diffusions)
        if (term.of < system.fields.size() && (!is_constant(*term.coefficient.function) ||
                                               (term.weight && !is_constant(*term.weight))))
          return false;
    return !system.bending && !penalties.interior &&
           (!penalties.interior_jump || penalties.interior_jump->is_zero());
  }

  bool
  Transforms::suit(const SystemOnMesh &setting, const Penalties &penalties)
  {
    const std::optional<Lattice> &lattice = setting.discretization->space->lattice;
    if (!lattice || !may_suit(setting.system, penalties) ||
        *std::max_element(lattice->n_cells.begin(), lattice->n_cells.end()) > most_cells_across)
      return false;
    for (unsigned int field = 0; field < setting.model.fields.size(); ++field)
      if (!ends_of(setting, field))
        return false;
    return true;
  }

  Transforms::Transforms(const Equations &equations, SolverCounts &counts)
    : equations(equations)
    , rates(*equations.setting)
    , counts(counts)
  {
    Assert(suit(*equations.setting, equations.forms.penalties),
           dealii::ExcMessage("Transforms do not split this problem."));
  }

  std::shared_ptr<const LatticeWaves>
  Transforms::waves_of(const unsigned int field)
  {
    const Ends                           ends  = ends_of(*equations.setting, field).value();
    std::shared_ptr<const LatticeWaves> &waves = known_waves[ends];
    if (waves == nullptr)
      waves = std::make_shared<LatticeWaves>(*equations.discretization.space, ends);
    return waves;
  }

  ShiftedSolver
  Transforms::solver(const MixedOperator &A, const double shift)
  {
    Assert(equations.traits.is_symmetric_linear,
           dealii::ExcMessage("The inverse would not be exact."));
    const double rigidity = equations.system.equations[0].leading->value();
    const auto   waves    = waves_of(0);
    const std::shared_ptr<const Factorization> inverse = make_spectral_inverse(
      waves,
      [&](const Array &s) -> Array { return shift + rigidity * s.square(); },
      Precision::full);

    // The blocks' round-off is that of the largest eigenvalue. In a right-hand side full of short
    // waves, theirs also reaches the long ones.
    const double epsilon     = std::numeric_limits<double>::epsilon();
    const double of_solution = epsilon * waves->largest_eigenvalue * std::sqrt(rigidity / shift),
                 of_rhs = epsilon / (shift * std::sqrt(waves->space.lattice.value().cell_volume()));
    return [A, shift, inverse, of_solution, of_rhs, &counts = counts](
             Vector &x, const Vector &b, const double tolerance) {
      ++counts.n_solves;
      inverse->solve((x = b).begin());
      if (of_solution * A.mass->norm(x) + of_rhs * std::sqrt(dot(b, b)) > tolerance)
        {
          Vector residual = b;
          A.vmult(residual, x, shift);
          owned(residual) = owned(b) - owned(residual);
          ++counts.n_solves;
          inverse->solve(residual.begin());
          owned(x) += owned(residual);
        }
    };
  }

  std::map<unsigned int, std::shared_ptr<const Factorization>>
  Transforms::preconditioners(const std::map<unsigned int, double> &shifts,
                              const State                          &state,
                              const bool                            is_cautious)
  {
    std::map<unsigned int, std::shared_ptr<const Factorization>> inverses;
    std::map<unsigned int, Array>                                samples;
    for (const auto &entry : shifts)
      {
        const unsigned int field = entry.first;
        const double       shift = entry.second, sign = shift < 0 ? -1 : 1;
        Assert(shift != 0, dealii::ExcMessage("The shift keeps the polynomial from vanishing."));
        if (equations.system.fields[field].n_laplacians() == 0)
          continue;
        const LocalRates::Mean means = rates.mean_symbol(field, sign, state);
        if (means.spread > mild_spread_of_leading)
          continue;

        const bool is_capped = is_cautious && !equations.traits.fields[field].is_algebraic;
        const auto p         = [&](const Array &s) -> Array {
          const Array bare = std::abs(shift) + polynomial(means.bare, s),
                      full = (std::abs(shift) + polynomial(means.full, s))
                               .max(bare / reach_of_local_terms);
          return sign * (is_capped ? full.min(cautious_reach * bare) : full);
        };

        // From the shortest wave down to 1e-19 of its eigenvalue.
        const auto  waves = waves_of(field);
        const Array values =
          p(waves->largest_eigenvalue * Eigen::pow(0.5, Array::LinSpaced(64, 0, 63)));
        const auto like = std::find_if(samples.begin(), samples.end(), [&](const auto &other) {
          return waves_of(other.first) == waves && shifts.at(other.first) == shift &&
                 !equations.traits.fields[field].is_algebraic &&
                 ((other.second / values - 1).abs() < negligible_difference).all();
        });
        if (like != samples.end())
          {
            inverses[field] = inverses.at(like->first);
            continue;
          }
        samples[field]  = values;
        inverses[field] = make_spectral_inverse(
          waves,
          p,
          values[0] / shift < largest_reduced_condition ? Precision::reduced : Precision::full);
      }
    return inverses;
  }
} // namespace lbrfd
