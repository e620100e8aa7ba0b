#include <lbrfd/driver/accuracy/finer_mesh.h>
#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/model/waves.h>

namespace lbrfd
{
  namespace
  {
    /// A graded mesh halves cells, and would often stay as it is for less than the first gain. A trend tells nothing beyond the second.
    constexpr double least_gain_if_graded = 4, greatest_gain_if_graded = 100;

    /// A figure that follows a smaller power of the fields' error may have no limit at all.
    constexpr double least_power = 0.2;

    /// The cells shrink by a factor within these.
    constexpr double least_shrinking = 1.1, greatest_shrinking = 2.5;

    /// A degree more gains what the latest ones have, within these.
    constexpr double least_gain_of_degree = 2, greatest_gain_of_degree = 10;

    /// The work on a cell grows as this power of its unknowns, unless transforms spare its matrices.
    constexpr double power_of_blocks = 2;

    /// The shell of a ball gains a layer with so many more cells across, and fewer leave its error as it is.
    constexpr unsigned int cells_per_layer = 4;

    /// An order below the first comes from a singular point. So does an energy, an extreme or a moment that errs by the second times more than the fields.
    constexpr double slow_order = 2, excess_at_singularity = 30;

    /// A graded mesh costs this much more for each cell: against transforms in a nonlinear run, against simplices, each of which it cuts into several larger cells, and else.
    constexpr double price_against_transforms = 8, price_against_simplices = 10,
                     price_of_grading = 2;

    /// At a singular point it gains this much more than the errors of the cells foretell.
    constexpr double gain_at_singularity = 1.5;

    /// It starts from a mesh that is coarser by the first factor. If it replaces a uniform one of more than so
    /// many unknowns before any step, it is coarser by the second, and has this share of the accuracy as tolerance.
    constexpr unsigned int coarsening_for_grading = 4, coarsening_at_start = 16;
    constexpr double       unknowns_worth_grading = 1e5, share_for_grading = 0.1;

    /// A graded mesh may do better than its tolerance.
    double
    error_of_mesh(const Attempt &attempt)
    {
      const double estimate  = attempt.findings.space_estimate,
                   tolerance = attempt.numerics.space_tolerance;
      return attempt.findings.is_complete && estimate > 0 ? std::min(estimate, tolerance) :
                                                            tolerance;
    }

    bool
    is_in_excess(const Findings &found)
    {
      return found.error > excess_at_singularity * found.field_error &&
             found.worst_may_be_infinite();
    }

    double
    price_of_graded_cells(const Setup &on_mesh)
    {
      return on_mesh.plan.transforms && !on_mesh.input.system->is_affine ?
               price_against_transforms :
             on_mesh.space().simplex ? price_against_simplices :
                                       price_of_grading;
    }

    Numerics
    with_graded_mesh(Numerics           numerics,
                     const RunInput    &input,
                     const double       tolerance,
                     const unsigned int coarsening)
    {
      const std::vector<unsigned int> least = least_cells(input);
      for (std::size_t d = 0; d < least.size(); ++d)
        numerics.n_cells[d] = std::max(least[d], numerics.n_cells[d] / coarsening);
      numerics.n_refinements   = input.mesh.n_refinements;
      numerics.space_tolerance = std::max(tolerance, finest_tolerance);
      return numerics;
    }

    /// Cells that are smaller by about this factor.
    Numerics
    with_smaller_cells(Numerics numerics, const Shape shape, const double shrinking)
    {
      const unsigned int stride = shape == Shape::ball ? cells_per_layer : 1;
      if (shrinking <= 1)
        return numerics;
      if (shape == Shape::file)
        numerics.n_refinements += static_cast<unsigned int>(std::ceil(std::log2(shrinking)));
      else
        for (unsigned int &n : numerics.n_cells)
          n = stride * static_cast<unsigned int>(std::max(std::ceil(n * least_shrinking / stride),
                                                          std::round(n * shrinking / stride)));
      return numerics;
    }

    /// The cheapest mix of smaller cells and a higher degree, for an error that falls as this power of the cells' size.
    Numerics
    with_finer_uniform_mesh(const Numerics    &present,
                            const double       gain,
                            const double       order,
                            const double       gain_of_degree,
                            const unsigned int last_degree,
                            const Setup       &on_mesh)
    {
      const Shape shape = on_mesh.input.mesh.shape;
      Numerics    best;
      double      least_work = HUGE_VAL;
      for (Numerics raised = present; raised.degree <= last_degree; ++raised.degree)
        {
          const double raise = raised.degree - present.degree,
                       shrinking =
                         std::pow(gain / std::pow(gain_of_degree, raise), 1 / (order + raise));
          const double work =
            factor_on_cells(present, with_smaller_cells(raised, shape, shrinking)) *
            std::pow(factor_on_unknowns(present, raised, on_mesh),
                     on_mesh.plan.transforms ? 1 : power_of_blocks);

          // The prediction is too rough for a wider step.
          if (work < least_work)
            std::tie(least_work, best) = std::pair(
              work,
              with_smaller_cells(
                raised, shape, std::min(shrinking, shape == Shape::box ? greatest_shrinking : 2)));
        }
      return best;
    }
  } // namespace

  double
  factor_on_cells(const Numerics &from, const Numerics &to)
  {
    const auto dim = double(from.n_cells.size());
    if (to.space_tolerance > 0)
      return from.space_tolerance > 0 ?
               std::pow(from.space_tolerance / to.space_tolerance, dim / (to.degree + 1)) :
               1;
    double factor = std::exp2(dim * (double(to.n_refinements) - from.n_refinements));
    for (std::size_t d = 0; d < to.n_cells.size(); ++d)
      factor *= double(to.n_cells[d]) / from.n_cells[d];
    return factor;
  }

  double
  factor_on_unknowns(const Numerics &from, const Numerics &to, const Setup &on_mesh)
  {
    const auto per_cell = [&](const unsigned int degree) {
      ProblemSize size = on_mesh.domain.size;
      size.dimension   = on_mesh.input.dimension;
      size.degree      = degree;
      return size.unknowns_per_cell();
    };
    return factor_on_cells(from, to) * per_cell(to.degree) / per_cell(from.degree);
  }

  bool
  should_start_graded(const Findings &at_start, const RunInput &input, const Setup &on_mesh)
  {
    const auto will_fill_box = [&] {
      const std::optional<Nuclei> nuclei = find_nuclei(input.model, outline_of(input).extent);
      return nuclei && !nuclei->are_few && !input.system->is_affine;
    };
    return on_mesh.n_unknowns() > unknowns_worth_grading &&
           at_start.local_error > std::pow(input.accuracy.asked, 2) &&
           at_start.share_if_graded * price_of_graded_cells(on_mesh) < 1 && !will_fill_box();
  }

  Numerics
  with_graded_start(const Numerics &uniform, const RunInput &input)
  {
    return with_graded_mesh(
      uniform, input, share_for_grading * input.accuracy.asked, coarsening_at_start);
  }

  Numerics
  with_finer_mesh(const std::vector<Attempt> &attempts,
                  const double                gain,
                  const RunInput             &input,
                  const Setup                &on_mesh)
  {
    Assert(!attempts.empty() && gain > 1, dealii::ExcMessage("It needs an attempt to better."));
    const Attempt  &latest  = attempts.back();
    const Findings &found   = latest.findings;
    const double    asked   = input.accuracy.asked,
                 estimate   = found.space_estimate > 0 ? found.space_estimate : asked;
    Numerics numerics       = latest.numerics;
    numerics.data_tolerance = std::max(numerics.data_tolerance / std::sqrt(gain),
                                       std::max(asked * asked, finest_tolerance));
    const Attempt *before   = attempts.size() > 1 ? &attempts.rbegin()[1] : nullptr;
    const bool     has_trend =
      before != nullptr && latest.has_new_mesh && found.is_complete && before->findings.is_complete;
    if (numerics.space_tolerance > 0)
      {
        // At a singular point a figure follows only a small power of the fields' error.
        const double power =
          has_trend && found.worst == before->findings.worst && is_in_excess(found) &&
              error_of_mesh(*before) > error_of_mesh(latest) ?
            std::clamp(std::log(before->findings.error / found.error) /
                         std::log(error_of_mesh(*before) / error_of_mesh(latest)),
                       least_power,
                       1.) :
            1;
        numerics.space_tolerance = std::max(
          error_of_mesh(latest) / std::clamp(std::pow(found.error / asked, 1 / power - 1) * gain,
                                             least_gain_if_graded,
                                             greatest_gain_if_graded),
          finest_tolerance);
        return numerics;
      }

    // A singularity shows as an error in few cells, or as one that uniform meshes hardly lessen.

    const double best_order    = std::max(numerics.degree - 1., slow_order),
                 order         = has_trend && latest.n_unknowns > before->n_unknowns ?
                                   input.dimension * std::log(before->findings.error / found.error) /
                             std::log(latest.n_unknowns / before->n_unknowns) :
                                   best_order;
    const bool         is_slow = order < slow_order || is_in_excess(found);
    const unsigned int last_degree =
      input.accuracy.has_degree || is_slow || found.error >= unresolved_error ?
        numerics.degree :
        std::max(numerics.degree, greatest_degree(input));
    const double gain_of_degree =
      std::clamp(1 / std::sqrt(found.decay), least_gain_of_degree, greatest_gain_of_degree);
    const bool degrees_suffice = gain_of_degree > least_gain_of_degree &&
                                 std::pow(gain_of_degree, last_degree - numerics.degree) > gain;
    if (!degrees_suffice && estimate / gain > finest_tolerance &&
        found.share_if_graded * price_of_graded_cells(on_mesh) <
          (is_slow ? gain_at_singularity : 1))
      return with_graded_mesh(numerics,
                              input,
                              std::min(estimate / gain, (is_slow ? share_for_grading : 1) * asked),
                              coarsening_for_grading);
    return with_finer_uniform_mesh(numerics,
                                   gain,
                                   std::clamp(order, slow_order, best_order),
                                   gain_of_degree,
                                   last_degree,
                                   on_mesh);
  }
} // namespace lbrfd
