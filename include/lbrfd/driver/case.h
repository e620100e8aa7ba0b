#pragma once

#include <lbrfd/driver/hooks.h>
#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/output/observer.h>
#include <lbrfd/solvers/choice.h>

namespace lbrfd
{
  enum class Analysis
  {
    transient,
    steady,
    modes
  };

  enum class Shape
  {
    box,
    ball,
    file
  };

  struct MeshSettings
  {
    Shape                     shape = Shape::box;
    std::vector<double>       lower, upper;
    std::vector<unsigned int> n_cells;
    bool                      simplex = false;
    std::filesystem::path     file;
    unsigned int              n_refinements = 0;
    std::set<unsigned int>    periodic_directions;
    MeshRules                 rules = MeshRules::current;
  };

  struct AdaptationSettings
  {
    /// 0 for a fixed mesh.
    double tolerance = 0;

    /// Beyond this, double precision cannot hold the fourth power of the ratio of the cells' sizes.
    unsigned int most_refinements = 16;
  };

  /// The input of one run, parsed and checked as far as that needs no mesh.
  struct Case
  {
    /// Throws InputError.
    Case(ParameterFile parameters, Hooks hooks);

    /// Runs `work`, and puts the place of an entry before the message of its InputError.
    void
    blame(const std::string &key, const std::function<void()> &work) const;

    ParameterFile parameters;
    Hooks         hooks;

    Analysis           analysis  = Analysis::transient;
    unsigned int       n_modes   = 0;
    unsigned int       dimension = 0;
    MeshSettings       mesh;
    Model              model;
    unsigned int       degree = 0;
    AdaptationSettings adaptation;
    Penalties          penalties;
    bool               global_projection = false;
    TimeSettings       time;
    SolverType         solver = SolverType::automatic;
    OutputSettings     output;

    std::vector<std::string> warnings;
  };
} // namespace lbrfd
