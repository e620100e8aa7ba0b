#pragma once

#include <lbrfd/equations/checks/poles.h>
#include <lbrfd/equations/system_on_mesh.h>
#include <lbrfd/space/finding.h>
#include <lbrfd/space/vertices.h>

namespace lbrfd
{
  /// A conductance below minus this share of its largest value is more than an overshoot of a field.
  constexpr double negligible_conductance = 1e-3;

  /// Tells in words where a solution leaves the values for which the equations make sense.
  class Admissibility
  {
  public:
    /// The setting must outlive this.
    explicit Admissibility(const SystemOnMesh &setting);

    /// What forbids a step: a pole on its way, or a cell whose conductance is negative at its end.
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

    /// Where a conductance, at a point or in the mean of a cell, is below -share times its largest.
    std::optional<std::string>
    negative_conductance(const State &state, double share, bool in_the_mean) const;

    /// Where a term has no value, at the quadrature points.
    std::optional<std::string>
    outside_domain(const State &state) const;

    /// The same for the potential, at the vertices too.
    std::optional<std::string>
    outside_potential(const State &state) const;

    /// Where a film that was positive everywhere has reached 0.
    std::optional<std::string>
    rupture(const State &state) const;

    /// "x = 0.5, t = 1, where u = -1", with the fields that a term depends on.
    std::string
    place(const Field &term, const Arguments &arguments, std::size_t point) const;

    /// "u", or "the solution" if there are several fields.
    std::string
    subject() const;

    const SystemOnMesh   &setting;
    const Discretization &discretization;
    const Model          &model;

    /// Those that read no stage, by their nouns.
    std::vector<std::pair<std::string, PoleFinder>> terms;

    /// With their parts.
    std::vector<std::pair<unsigned int, PoleFinder>> boundary_data;
    std::vector<PoleFinder>                          point_loads;

    /// Present if the potential lacks a value somewhere.
    std::optional<Vertices> vertices;

    /// With their conductances.
    std::vector<std::pair<unsigned int, System::Stated>> films;
  };
} // namespace lbrfd
