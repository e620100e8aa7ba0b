#pragma once

#include <lbrfd/driver/resources.h>
#include <lbrfd/output/report/files.h>
#include <lbrfd/solvers/jacobian_solver.h>
#include <lbrfd/space/norms.h>
#include <lbrfd/space/probes.h>

namespace lbrfd
{
  /// A case on its mesh, checked and ready to be integrated.
  struct Problem
  {
    /// Takes from `previous` whatever the two cases have in common. Throws InputError.
    Problem(Case input, const Ranks &ranks, std::unique_ptr<Problem> previous = nullptr);

    /// Assembles the operators, unless that is done, and returns them as the integrator takes them.
    OdeSystem
    assemble();

    BlockVector
    initial_value() const;

    const FunctionSpace &
    space() const
    {
      return *discretization->space;
    }

    /// A few lines on the size of the problem and on how it will be solved.
    std::string
    describe() const;

    Case                                  input;
    ProblemSize                           size;
    Plan                                  plan;
    std::shared_ptr<const Discretization> discretization;
    std::shared_ptr<const Forms>          forms;
    std::optional<Probes>                 probes;
    std::vector<std::string>              warnings;

    /// Null before assemble().
    std::shared_ptr<const SpatialOperator> spatial_operator;
    std::shared_ptr<JacobianSolver>        solver;

  private:
    void
    discretize(const Ranks &ranks);

    std::vector<std::string> mesh_warnings;
    Vector                   projected_initial_value;
  };

  /// The entries whose keys start with one of the prefixes, in a spelling that can be compared.
  Settings
  comparable_entries(const ParameterFile            &parameters,
                     const std::vector<std::string> &prefixes = {""});
} // namespace lbrfd
