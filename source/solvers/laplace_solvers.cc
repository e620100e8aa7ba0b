#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/laplace_solvers.h>
#include <lbrfd/solvers/multigrid_laplacian.h>

namespace lbrfd
{
  namespace
  {

    /// A hybrid form that is not definite is tried again with more penalty, which only a preconditioner feels.
    constexpr double growth_of_penalty = 3, largest_factor_on_penalty = 27;
  } // namespace

  LaplaceSolvers::LaplaceSolvers(const Forms &forms, const bool iterative, SolverCounts &counts)
    : forms(forms)
    , iterative(iterative)
    , counts(counts)
  {
    if (!iterative && forms.discretization.space->dimension > 1 &&
        forms.discretization.layout.ranks.size() == 1)
      hybrid_factors.emplace();
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::counted(std::shared_ptr<const Factorization> factors)
  {
    return [factors = std::move(factors), &counts = counts](Vector &x, double, bool, bool) {
      ++counts.n_solves;
      factors->solve(x.begin());
    };
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::invert(const HybridMatrix &L, const Array &shifts)
  {
    const BlockDiagonal &mass = *forms.discretization.mass;
    ++counts.n_factorizations;
    return counted(hybrid_factors.value().factor(
      L, mass, shifts, precision_for(L.within_cells, mass, shifts.minCoeff())));
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::invert(std::shared_ptr<const Laplacian> L, const Array &shifts)
  {
    const Discretization &discretization = forms.discretization;
    const BlockDiagonal  &mass           = *discretization.mass;
    if (!iterative)
      return counted(
        cholesky(shifted_laplacian(mass, *L, shifts),
                 mass,
                 discretization.layout.ranks.min(shifts.size() > 0 ? shifts.minCoeff() : HUGE_VAL),
                 counts));

    if (!vertices)
      vertices = discretization.space->vertex_space();
    return [H = std::make_shared<MultigridLaplacian>(mass, std::move(L), shifts, *vertices)](
             Vector &x, const double reduction, const bool is_last, const bool is_only) {
      if (is_only)
        H->multigrid->solve(x.begin());
      else
        H->solve(x, is_last ? reduction : std::min(reduction, H->least_reduction));
    };
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::make(const Coefficient &coefficient,
                       const Closures    &closures,
                       Operands          &operands,
                       const unsigned int field,
                       const Array       &shifts)
  {
    // A coefficient that is far larger on a face than within its cell needs more penalty.
    for (double factor = 1; hybrid_factors; factor *= growth_of_penalty)
      try
        {
          return invert(forms.hybrid_laplacian(coefficient, closures, &operands, field, factor),
                        shifts);
        }
      catch (const SingularMatrix &)
        {

          if (factor >= largest_factor_on_penalty)
            throw;
        }
    return invert(
      std::make_shared<Laplacian>(forms.laplacian(coefficient, closures, &operands, field, true)),
      shifts);
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::make(const Closures &closures, const Array &shifts)
  {
    if (!hybrid_factors)
      return invert(forms.unit_laplacian(closures, true), shifts);
    if (unit_hybrids.count(closures) == 0)
      unit_hybrids.emplace(closures,
                           forms.hybrid_laplacian(Coefficient(constant_field(1)), closures));
    return invert(unit_hybrids.at(closures), shifts);
  }

  LaplaceSolvers::Inverse
  LaplaceSolvers::shared(const Closures &closures, const double shift)
  {
    const std::pair key(closures, shift);
    in_use.insert(unused.extract(key));
    if (in_use.count(key) == 0)
      in_use.emplace(
        key, make(closures, Array::Constant(forms.discretization.layout.n_owned_cells(), shift)));
    return in_use.at(key);
  }

  void
  LaplaceSolvers::drop_unused()
  {
    unused = std::exchange(in_use, {});
  }
} // namespace lbrfd
