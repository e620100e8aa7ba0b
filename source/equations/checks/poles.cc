#include <lbrfd/equations/checks/poles.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/variables.h>
#include <lbrfd/space/local_values.h>

namespace lbrfd
{
  namespace
  {
    /// A denominator whose samples stay above this share of their largest has no zero between them.
    constexpr double flat = 0.5;

    /// Each round narrows the way to 2 of its 8 parts, and all of them to 1e-12 of its length.
    constexpr Eigen::Index n_parts  = 8;
    constexpr unsigned int n_rounds = 20;

    /// So near a pole the field is this much larger than at both ends. A singularity that can be
    /// integrated, such as 1 / sqrt |t - 1|, stays below.
    constexpr double least_peak = 1e7;

    /// The arguments at the given shares of the way, of one point or of each.
    class Way
    {
    public:
      Way(const Field &field, const Arguments &from, const Arguments &to)
        : field(field)
        , from(from)
        , to(to)
      {
      }

      Array
      of_all_points(const double share, const Eigen::Index n_points) const
      {
        return evaluate(n_points, [&](const Argument &a, const Argument &b, const Eigen::Index q) {
          return a[q] + share * (b[q] - a[q]);
        });
      }

      Array
      of_point(const std::size_t point, const Array &shares) const
      {
        return evaluate(shares.size(),
                        [&](const Argument &a, const Argument &b, const Eigen::Index i) {
                          return a[point] + shares[i] * (b[point] - a[point]);
                        });
      }

    private:
      template <typename Blend>
      Array
      evaluate(const Eigen::Index n, const Blend &blend) const
      {
        Samples samples;
        for (const Variable variable : variables_of(field))
          samples.set(variable, Array::NullaryExpr(n, [&](const Eigen::Index i) {
                        return blend(from[variable], to[variable], i);
                      }));
        return sample(field, samples.arguments, n);
      }

      const Field     &field;
      const Arguments &from, &to;
    };

    /// The share of the way at which a denominator vanishes, if it does.
    std::optional<double>
    zero_of(const Way &denominator, const std::size_t point)
    {
      double low = 0, high = 1, nearest = 0;
      for (unsigned int round = 0; round < n_rounds; ++round)
        {
          const Array  shares       = Array::LinSpaced(n_parts + 1, low, high);
          const Array  values       = denominator.of_point(point, shares);
          Eigen::Index least        = 0;
          const double size         = values.abs().minCoeff<Eigen::PropagateNumbers>(&least);
          const bool   changes_sign = values.minCoeff() < 0 && values.maxCoeff() > 0;
          nearest                   = shares[least];
          if (size == 0)
            break;
          if (!changes_sign && !(size < flat * values.abs().maxCoeff()))
            return {};
          low  = shares[std::max<Eigen::Index>(least - 1, 0)];
          high = shares[std::min(least + 1, n_parts)];
        }
      return nearest;
    }

    bool
    varies_by_point(const Field &field)
    {
      const Variables variables = variables_of(field);
      return !variables.empty() && variables != Variables{Variable::t};
    }
  } // namespace

  PoleFinder::PoleFinder(FieldPointer field)
    : field(std::move(field))
    , denominators(lbrfd::denominators(this->field))
  {
  }

  std::optional<Arguments>
  PoleFinder::between(const Arguments &from, const Arguments &to, const std::size_t n_points) const
  {
    for (const FieldPointer &denominator : denominators)
      {
        const Way         way(*denominator, from, to);
        const std::size_t n = varies_by_point(*denominator) ? n_points : 1;
        const Array       a = way.of_all_points(0, n), b = way.of_all_points(0.5, n),
                    c   = way.of_all_points(1, n);
        const Array low = a.min(b).min(c), high = a.max(b).max(c);
        for (std::size_t q = 0; q < n; ++q)
          {
            if (low[q] >= flat * high[q] || high[q] <= flat * low[q])
              continue;
            const std::optional<double> share = zero_of(way, q);
            for (std::size_t point = q; share && point < (n == 1 ? n_points : q + 1); ++point)
              {
                // The numerator may vanish too, which leaves a finite value or NaN.
                const Array sizes =
                  Way(*field, from, to).of_point(point, Eigen::Array3d(0, 1, *share)).abs();
                if (!(sizes[2] > least_peak * std::max(sizes[0], sizes[1]) &&
                      sizes.head(2).allFinite()))
                  continue;
                Arguments pole      = from.at(point);
                Variables variables = solution_variables_of(*field);
                variables.push_back(Variable::t);
                for (const Variable variable : variables)
                  pole[variable].uniform += *share * (to[variable][point] - from[variable][point]);
                return pole;
              }
          }
      }
    return {};
  }
} // namespace lbrfd
