#include <lbrfd/algebra/cell_layout.h>
#include <lbrfd/algebra/state.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/scaled_system.h>

namespace lbrfd
{
  namespace
  {
    /// The relative change of the fields by which their effect on each other is measured.
    constexpr double nudge = 1e-7;

    /// A field counts as at least this share of its response to the others. Their round-off then
    /// lies just at the goal of the nonlinear iteration.
    constexpr double share_of_response = 1e-4;

    /// So small a change only draws the round-off anew. A field within the given factor of that
    /// round-off is nothing else, and counts as so large that no tolerance sees it.
    constexpr double least_nudge   = 1e-15;
    constexpr double mere_noise    = 1e4;
    constexpr double size_of_noise = 1e16;
  } // namespace

  double
  FieldSizes::beside_round_off(const unsigned int field, const double size) const
  {
    if (field >= noise.size())
      return size;
    return std::max(size > 0 && size < mere_noise * noise[field] ? size_of_noise * noise[field] :
                                                                   size,
                    least[field]);
  }

  ScaledSystem::ScaledSystem(OdeSystem system, FieldStructure given_structure, FieldSizes &sizes)
    : OdeSystem(std::move(system))
    , structure(std::move(given_structure))
    , sizes(sizes)
  {
    if (!has_several_fields())
      return;
    Assert(structure.norm && structure.use_weights, dealii::ExcNotInitialized());
    weights.assign(structure.is_algebraic.size(), 1);
    sizes.largest.resize(weights.size());
    sizes.least.resize(weights.size());
    sizes.noise.resize(weights.size());
    weigh_for(sizes.largest);
  }

  void
  ScaledSystem::drop_algebraic(BlockVector &y) const
  {
    for (unsigned int field = 0; field < structure.is_algebraic.size(); ++field)
      if (structure.is_algebraic[field])
        y.block(field) = 0;
  }

  void
  ScaledSystem::apply_inertia(BlockVector &dst, const BlockVector &src) const
  {
    apply_mass(dst, src);
    drop_algebraic(dst);
  }

  void
  ScaledSystem::apply_metric(BlockVector &dst, const BlockVector &src) const
  {
    apply_mass(dst, src);
    for (unsigned int field = 0; field < weights.size(); ++field)
      owned(dst.block(field)) *= weights[field] * weights[field];
  }

  std::vector<double>
  ScaledSystem::field_norms(const std::vector<const BlockVector *> &values) const
  {
    std::vector<double> norms(weights.size());
    for (const BlockVector *value : values)
      for (unsigned int field = 0; field < norms.size(); ++field)
        if (const double norm = structure.norm(value->block(field));
            !(norm <= norms[field]) && !std::isnan(norms[field]))
          norms[field] = norm;
    return norms;
  }

  double
  ScaledSystem::norm(const BlockVector &y) const
  {
    if (!has_several_fields())
      return structure.norm ? structure.norm(y.block(0)) : OdeSystem::norm(y);
    const std::vector<double> norms   = field_norms({&y});
    double                    largest = 0;
    for (unsigned int field = 0; field < norms.size(); ++field)
      largest =
        std::isnan(norms[field]) ? norms[field] : std::max(largest, weights[field] * norms[field]);
    return largest;
  }

  double
  ScaledSystem::dot(const BlockVector &a, const BlockVector &b) const
  {
    if (!has_several_fields())
      return lbrfd::dot(a, b);
    double sum = 0;
    for (unsigned int field = 0; field < weights.size(); ++field)
      sum += weights[field] * lbrfd::dot(a.block(field), b.block(field)) * weights[field];
    return sum;
  }

  bool
  ScaledSystem::weigh_for(const std::vector<double> &norms, const double slack) const
  {
    // The square of a weight must not overflow.
    const double tiny =
      std::sqrt(std::numeric_limits<double>::min()) / std::numeric_limits<double>::epsilon();

    std::vector<double> wanted(weights.size());
    double              largest = 0;
    for (unsigned int field = 0; field < weights.size(); ++field)
      {
        wanted[field] = sizes.beside_round_off(
          field, std::max(sizes.largest[field], std::isfinite(norms[field]) ? norms[field] : 0));
        largest = std::max(largest, wanted[field]);
      }

    // A field that has been zero so far may have any weight.
    bool changes = false;
    for (unsigned int field = 0; field < weights.size(); ++field)
      {
        wanted[field] = 1 / (wanted[field] > tiny ? wanted[field] : largest > tiny ? largest : 1);
        changes |=
          std::max(wanted[field] / weights[field], weights[field] / wanted[field]) >= slack;
      }
    if (changes)
      structure.use_weights(weights = wanted);
    return changes;
  }

  void
  ScaledSystem::keep_sizes(const std::vector<double> &norms, const double share) const
  {
    for (unsigned int field = 0; field < weights.size(); ++field)
      if (sizes.largest[field] < share * norms[field] && std::isfinite(norms[field]))
        sizes.largest[field] = norms[field];
  }

  bool
  ScaledSystem::has_swamped_field() const
  {
    for (unsigned int field = 0; field < weights.size(); ++field)
      if (sizes.largest[field] < std::max(sizes.least[field], mere_noise * sizes.noise[field]))
        return true;
    return false;
  }

  void
  ScaledSystem::find_noise(const double t, const BlockVector &y) const
  {
    if (!has_several_fields())
      return;
    BlockVector at_y = y, change = y, response = y;
    residual(at_y, t, y);
    const auto responses_to = [&](const double share, const double factor) {
      residual(change, t, nudged(y, share));
      solve_with_jacobian(response, change -= at_y, 0);
      std::vector<double> norms = field_norms({&response});
      for (double &norm : norms)
        norm = std::isfinite(norm) ? factor * norm : 0;
      return norms;
    };
    sizes.least = responses_to(nudge, share_of_response / nudge);
    sizes.noise = responses_to(least_nudge, 1);
  }
} // namespace lbrfd
