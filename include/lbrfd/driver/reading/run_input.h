#pragma once

#include <lbrfd/driver/hooks.h>
#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/model/system/system.h>
#include <lbrfd/output/observer.h>
#include <lbrfd/output/report/files.h>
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

  /// What lbrfd is to choose, and for what.
  struct AccuracySettings
  {
    double asked    = 1e-3;
    bool   of_space = false, of_time = false;

    /// What the user has given, and the choice must respect.
    bool is_given = false, has_cells = false, has_degree = false, has_scheme = false;
  };

  /// The input of one run, parsed and checked as far as that needs no mesh.
  struct RunInput
  {
    /// Throws InputError.
    RunInput(ParameterFile parameters, Hooks hooks);

    /// Runs `work`, and puts the place of an entry before the message of its InputError.
    void
    blame(const std::string &key, const std::function<void()> &work) const;

    /// Whether lbrfd has any numerics to choose.
    bool
    needs_search() const
    {
      return accuracy.of_space || (accuracy.of_time && analysis == Analysis::transient);
    }

    /// Gives other values to keys of the mesh and of the steps.
    void
    choose(const Settings &numerics);

    /// Reads a function of the place, the time and the solution, with all the names of the model.
    FieldPointer
    function(const Text &text) const;

    /// No key of the numerics is `auto` here.
    ParameterFile parameters;
    Hooks         hooks;

    AccuracySettings accuracy;
    double           data_tolerance = 0;

    /// Whether it goes on from a checkpoint, which has settled how to read the file.
    bool is_resumed = false;

    Analysis     analysis  = Analysis::transient;
    unsigned int n_modes   = 0;
    unsigned int dimension = 0;
    MeshSettings mesh;
    Model        model;

    /// The model before it meets a mesh.
    std::shared_ptr<const System> system;

    unsigned int       degree = 0;
    AdaptationSettings adaptation;
    Penalties          penalties;
    bool               global_projection = false;
    TimeSettings       time;
    SolverType         solver = SolverType::automatic;
    OutputSettings     output;

    /// For the log: how much each file of data holds.
    std::vector<std::string> sizes_of_files;

    std::vector<std::string> warnings;
  };
} // namespace lbrfd
