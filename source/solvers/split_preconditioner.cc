
#include <lbrfd/solvers/split_preconditioner.h>

namespace lbrfd
{
  namespace
  {
    /// Up to this spread over the cells, one value serves for all.
    constexpr double mild_spread = 4;

    /// A coefficient that vanishes counts as this share of the largest, to keep the shifts finite.
    constexpr double least_relative_coefficient = 1e-10;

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

  SplitPreconditioners::SplitPreconditioners(const Equations &equations,
                                             const bool       iterative,
                                             SolverCounts    &counts)
    : equations(equations)
    , rates(*equations.setting)
    , laplace_solvers(equations.forms, iterative, counts)
  {
  }

  SplitPreconditioners::Inverse
  SplitPreconditioners::make(const unsigned int field,
                             const double       shift,
                             const State       &state,
                             const bool         is_cautious)
  {
    Assert(shift != 0, dealii::ExcMessage("The shift keeps the polynomial from vanishing."));
    const Discretization        &space     = equations.discretization;
    const Ranks                 &ranks     = space.layout.ranks;
    const Forms                 &forms     = equations.forms;
    const std::vector<Response> &principal = equations.system.fields[field].principal;
    const double                 sign      = shift < 0 ? -1 : 1;
    const unsigned int           n_roots   = equations.system.fields[field].n_laplacians();
    const auto                   largest   = [&](const Array &values) {
      return ranks.max(values.size() > 0 ? values.maxCoeff() : 0);
    };

    auto [bare, full]          = rates.symbol(field, sign, state);
    const double least_leading = least_relative_coefficient * largest(bare.col(n_roots));
    if (n_roots == 0 || least_leading == 0)
      return [&space, inverse = (shift + sign * full.col(0)).inverse().eval()](Vector &x, double) {
        space.inverse_mass.vmult(x, x);
        space.layout.by_cell(x).leftCols(inverse.size()) *= inverse.matrix().asDiagonal();
      };
    const Array leading = bare.col(n_roots).max(least_leading);
    for (Eigen::ArrayXXd *a : {&bare, &full})
      {
        a->col(0) += std::abs(shift);
        a->col(n_roots) = a->col(n_roots).max(leading);
        raise_to_hull(*a);
      }
    if (is_cautious)
      full = full.min(cautious_reach * bare);
    const auto varies = [](const Response &response) {
      return !is_constant(*response.coefficients[0]);
    };
    if (is_cautious && std::none_of(principal.begin(), principal.end() - 1, varies))
      {
        // An interface moves on, so the mean over the cells serves as well, and lets steps share
        // a factor.
        Array excess = (full / bare).colwise().sum() / space.layout.n_global_cells();
        ranks.sum(excess.data(), excess.size());
        full = bare.rowwise() * excess.transpose();
      }

    // The first factor takes in the coefficient within its Laplacian.
    std::vector<const Response *> laplacians;
    for (const Response &response : principal)
      if (response.power == 2)
        laplacians.push_back(&response);
    const FieldPointer &c     = laplacians[0]->within_laplacian;
    Array               inner = space.cell_means(*c, state).abs();
    inner                     = inner.isFinite().select(inner, 0);
    inner                     = inner.max(least_relative_coefficient * largest(inner));
    Array outer               = sign * full.col(n_roots) / inner;

    std::vector<LaplaceSolvers::Inverse> factors;
    for (unsigned int r = 0; r < n_roots; ++r)
      {
        const Array    shifts   = full.col(r) / full.col(r + 1);
        const Closures closures = forms.closures(laplacians[r]->of, laplacians[r]->is_open);

        // Between two Laplacians a mean would let the short waves of an error feed the long ones.
        const auto scale = r > 0                           ? 1. :
                           n_roots > 1 && !is_constant(*c) ? std::optional<double>() :
                                                             representative(inner, ranks);
        if (!scale)
          {
            Operands operands(space, state);
            factors.push_back(laplace_solvers.make(
              Coefficient::geometric_mean(c, c), closures, operands, field, shifts * inner));
            continue;
          }

        outer *= *scale;
        if (const auto common = representative(shifts, ranks))
          {
            // A power of 2 serves for longer. The long waves stay right, as a startup needs that.
            const double rounded = std::exp2(std::round(std::log2(*common)));
            factors.push_back(laplace_solvers.shared(closures, rounded));
            outer *= *common / rounded;
          }
        else
          factors.push_back(laplace_solvers.make(closures, shifts));
      }

    // Where the equation has its coefficient: outside all Laplacians, within them all, or before the last.
    const bool         is_outside = std::any_of(&principal.front(), laplacians[0], varies);
    const unsigned int place = is_outside ? 0 : principal.back().power == 0 ? n_roots : n_roots - 1;
    if (const auto common = representative(outer.abs(), ranks); common && n_roots > 1)
      outer.setConstant(sign * *common);
    return [&space, factors, place, inverse = outer.inverse().eval()](Vector      &x,
                                                                      const double reduction) {
      for (unsigned int r = 0; r <= factors.size(); ++r)
        {
          if (r > 0 && r < factors.size())
            space.mass->vmult(x, x);
          if (r == place)
            space.layout.by_cell(x).leftCols(inverse.size()) *= inverse.matrix().asDiagonal();
          if (r < factors.size())
            factors[r](x, reduction, r + 1 == factors.size(), factors.size() == 1);
        }
    };
  }
} // namespace lbrfd
