#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/equations/mixed/wall_energy.h>

namespace lbrfd
{
  /// About the greatest rate at which any wave can grow, from the equations with
  /// frozen coefficients.
  class GrowthBound
  {
  public:
    /// The equations must outlive this.
    explicit GrowthBound(const Equations &equations);

    double
    operator()(const State &state) const;

  private:
    /// A second derivative of F, or a derivative of a source.
    struct Entry
    {
      bool          is_source;
      FieldVariable row, column;
      FieldPointer  function;
    };

    /// For the paper's equation the best wave is known at each point.
    double
    of_the_paper(const State &state) const;

    /// For any other the extremes of each coefficient make a small matrix for each wave.
    double
    of_system(const State &state) const;

    /// The rate of the wave with the eigenvalue s of -Laplace. `ranges` has a column for each of
    /// the entries, and then for M, kappa and lambda of each field.
    double
    rate_of_wave(double s, const Eigen::Array2Xd &ranges) const;

    const Equations   &equations;
    const WallEnergy   walls;
    std::vector<Entry> entries;

    /// The functions of those columns, and the ones among them that are not constant.
    std::vector<FieldPointer> coefficients;
    FieldGroup                varying;
  };
} // namespace lbrfd
