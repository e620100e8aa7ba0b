#pragma once

#include <lbrfd/equations/checks/poles.h>
#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/space/finding.h>

namespace lbrfd
{
  /// A mobility below minus this share of its largest value is more than an overshoot of u.
  constexpr double negligible_mobility = 1e-3;

  /// Tells in words where a solution leaves the values for which the equation makes sense.
  class Admissibility
  {
  public:
    /// The forms must outlive this.
    explicit Admissibility(const Forms &forms);

    /// What forbids a step: a pole on its way, or a cell whose mobility is negative at its end.
    std::optional<std::string>
    objection(const State &from, const State &to) const;

    /// What lies just ahead of a solution that can go no further.
    std::optional<std::string>
    obstacle(const State &before, const State &last) const;

    /// The warnings that a state deserves, by topic.
    std::map<std::string, std::string>
    doubts(const State &state) const;

  private:
    std::optional<std::string>
    pole(const State &from, const State &to) const;

    /// Where the mobility, at a point or in the mean of a cell, is below -share times its largest.
    std::optional<std::string>
    negative_mobility(const State &state, double share, bool in_the_mean) const;

    /// Where a field has no value, at the quadrature points.
    std::optional<std::string>
    outside_domain(const State &state) const;

    /// The same for the potential, at the vertices too.
    std::optional<std::string>
    outside_potential(const State &state) const;

    /// Where a film that was positive everywhere has reached 0.
    std::optional<std::string>
    rupture(const State &state) const;

    /// "x = 0.5, t = 1, where u = -1"
    std::string
    place(const Arguments &arguments, std::size_t point) const;

    const Forms          &forms;
    const Discretization &discretization;
    const Model          &model;

    /// The source, the mobility and the potential's slope, by name.
    std::vector<std::pair<std::string, PoleFinder>> terms;

    /// With the number of their boundary condition.
    std::vector<std::pair<std::size_t, PoleFinder>> boundary_data;

    bool mobility_evolves;
    bool potential_has_limits;
    bool is_film;
  };
} // namespace lbrfd
