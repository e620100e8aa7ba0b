#include <lbrfd/solvers/multigrid_laplacian.h>
#include <lbrfd/solvers/split_preconditioner.h>

namespace lbrfd
{
  namespace
  {
    /// Up to this spread over the cells, one value serves for all.
    constexpr double mild_spread = 4;

    /// A mobility that vanishes counts as this share of the largest, to keep the shifts finite.
    constexpr double least_relative_mobility = 1e-10;

    /// Raises coefficients to their Newton polygon, whose slopes are about the polynomial's roots.
    void
    raise_to_hull(Eigen::ArrayXXd &a)
    {
      const Eigen::ArrayXXd given = a;
      for (Eigen::Index low = 0; low < a.cols(); ++low)
        for (Eigen::Index high = low + 2; high < a.cols(); ++high)
          for (Eigen::Index k = low + 1; k < high; ++k)
            {
              const double share = double(k - low) / double(high - low);
              a.col(k) = a.col(k).max(given.col(low).pow(1 - share) * given.col(high).pow(share));
            }
    }

    /// One value that is near all of these positive ones, if there is any.
    std::optional<double>
    representative(const Array &values, const Ranks &ranks)
    {
      const double least   = ranks.min(values.size() > 0 ? values.minCoeff() : HUGE_VAL),
                   largest = ranks.max(values.size() > 0 ? values.maxCoeff() : 0);
      return largest <= mild_spread * least ? std::optional(std::sqrt(least) * std::sqrt(largest)) :
                                              std::nullopt;
    }
  } // namespace

  SplitPreconditioners::SplitPreconditioners(const MixedEquations &equations,
                                             const bool            iterative,
                                             SolverCounts         &counts)
    : equations(equations)
    , rates(*equations.setting)
    , iterative(iterative)
    , counts(counts)
  {
  }

  SplitPreconditioners::Factor
  SplitPreconditioners::factor(const Laplacian &L, const Array &shifts)
  {
    const BlockDiagonal &mass   = *equations.discretization.mass;
    const CellLayout    &layout = equations.discretization.layout;
    if (iterative && !vertices)
      vertices = equations.discretization.space->vertex_space();
    if (vertices)
      return [H = std::make_shared<MultigridLaplacian>(mass, L, shifts, *vertices)](
               Vector &x, const double reduction, const bool is_last, const bool is_only) {
        if (is_only)
          H->multigrid->solve(x.begin());
        else
          H->solve(x, is_last ? reduction : std::min(reduction, H->least_reduction));
      };

    const double least_shift = layout.ranks.min(shifts.size() > 0 ? shifts.minCoeff() : HUGE_VAL);
    return [H       = cholesky(shifted_laplacian(mass, L, shifts), mass, least_shift, counts),
            &counts = counts](Vector &x, double, bool, bool) {
      ++counts.n_solves;
      H->solve(x.begin());
    };
  }

  SplitPreconditioners::Factor
  SplitPreconditioners::shared_factor(const std::shared_ptr<const Laplacian> &L, const double shift)
  {
    const std::pair key(L.get(), shift);
    in_use.insert(unused.extract(key));
    if (in_use.count(key) == 0)
      in_use.emplace(
        key,
        factor(*L, Array::Constant(equations.discretization.layout.n_owned_cells(), key.second)));
    return in_use.at(key);
  }

  void
  SplitPreconditioners::drop_unused()
  {
    unused = std::exchange(in_use, {});
  }

  SplitPreconditioners::Inverse
  SplitPreconditioners::make(const unsigned int field,
                             const double       shift,
                             const State       &state,
                             const bool         is_cautious)
  {
    Assert(shift != 0, dealii::ExcMessage("The shift keeps the polynomial from vanishing."));
    const Discretization &space   = equations.discretization;
    const Ranks          &ranks   = space.layout.ranks;
    const Forms          &forms   = equations.forms[field];
    const Unknown        &unknown = forms.unknown;
    const double          sign    = shift < 0 ? -1 : 1;
    const unsigned int    n_roots = unknown.order() / 2;

    auto [bare, full, mobility, leading] = rates.symbol(field, sign, state);
    const double largest_mobility        = ranks.max(mobility.size() > 0 ? mobility.maxCoeff() : 0);
    if (largest_mobility == 0)
      return [&space, shift](Vector &x, double) {
        space.inverse_mass.vmult(x, x);
        x /= shift;
      };

    mobility = mobility.max(least_relative_mobility * largest_mobility);
    for (Eigen::ArrayXXd *a : {&bare, &full})
      {
        a->col(0) += std::abs(shift);
        a->col(n_roots) = a->col(n_roots).max(mobility * leading);
        raise_to_hull(*a);
      }
    if (is_cautious)
      full = full.min(cautious_reach * bare);
    if (is_cautious && is_constant(*unknown.mobility))
      {
        // An interface moves on, so the mean over the cells serves as well, and lets steps share
        // a factor.
        Array excess = (full / bare).colwise().sum() / space.layout.n_global_cells();
        ranks.sum(excess.data(), excess.size());
        full = bare.rowwise() * excess.transpose();
      }

    // The first factor takes in the mobility of a conserved field, or the
    // stiffness at second order.
    const bool  is_conserved = unknown.dynamics == Dynamics::conserved;
    const Array inner        = is_conserved ? mobility :
                               n_roots == 1 ? leading :
                                              Array::Ones(leading.size());
    Array       outer        = sign * full.col(n_roots) / inner;

    std::vector<Factor> factors;
    for (unsigned int r = 0; r < n_roots; ++r)
      {
        const Array shifts = full.col(r) / full.col(r + 1);
        const Role  role   = r == 0 && is_conserved ? Role::transport : Role::mixed;
        // A mean mobility would let the short waves of an error feed the long ones.
        const auto scale = r > 0 ? 1. :
                           is_conserved && !is_constant(*unknown.mobility) ?
                                   std::optional<double>() :
                                   representative(inner, ranks);
        if (!scale)
          {
            const FieldPointer &c = is_conserved ? unknown.mobility : unknown.stiffness;
            factors.push_back(
              factor(forms.laplacian(Coefficient::geometric_mean(c, c), role, &state, true),
                     shifts * inner));
            continue;
          }
        const auto L = equations.unit_laplacians(forms, role, true);
        outer *= *scale;
        if (const auto common = representative(shifts, ranks))
          {
            // A power of 2 serves for longer. The long waves stay right, as a startup needs that.
            const double rounded = std::exp2(std::round(std::log2(*common)));
            factors.push_back(shared_factor(L, rounded));
            outer *= *common / rounded;
          }
        else
          factors.push_back(factor(*L, shifts));
      }

    // Where the equation has its coefficient: before the last Laplacian, or outside them all.
    const unsigned int place = is_conserved                                   ? n_roots - 1 :
                               n_roots == 2 && is_constant(*unknown.mobility) ? 1 :
                                                                                0;
    if (const auto common = representative(outer.abs(), ranks); common && n_roots > 1)
      outer.setConstant(sign * *common);
    return [&space, factors, place, inverse = outer.inverse().eval()](Vector      &x,
                                                                      const double reduction) {
      for (unsigned int r = 0; r < factors.size(); ++r)
        {
          if (r > 0)
            space.mass->vmult(x, x);
          if (r == place)
            space.layout.by_cell(x).leftCols(inverse.size()) *= inverse.matrix().asDiagonal();
          factors[r](x, reduction, r + 1 == factors.size(), factors.size() == 1);
        }
    };
  }
} // namespace lbrfd
