#pragma once

#include <lbrfd/equations/mixed/lifted_gradient.h>
#include <lbrfd/equations/mixed/wall_energy.h>

#include <deque>

namespace lbrfd
{
  /// The terms that are functions of the fields at a point: the potential, the wall energies, and
  /// the reactions, which are the parts of the sources that depend on the solution.
  class LocalTerms
  {
  public:
    /// One of each for every field. A reaction may be null. The forms must outlive this.
    LocalTerms(const std::deque<Forms> &forms, std::vector<FieldPointer> reactions);

    /// For each field. What is zero is left out.
    struct Values
    {
      /// The share of the potential and of the walls in mu, as a function.
      std::vector<std::optional<Vector>> potentials;

      /// (f, q)
      std::vector<std::optional<Vector>> reactions;
    };

    Values
    operator()(const State &state) const;

    /// The integrals of F and of gamma.
    double
    energy(const State &state) const;

    /// The mass matrix weighted by a second derivative of F or of gamma, or by a
    /// derivative of a reaction.
    struct Coupling
    {
      bool is_reaction;

      /// What F is differentiated by first, or the field whose reaction it is.
      FieldVariable row;

      /// Unless this slope is lifted, the matrix takes the field itself, and differentiates it.
      FieldVariable column;

      std::shared_ptr<const BlockDiagonal> matrix;
    };

    std::vector<Coupling>
    couplings(const State &state) const;

    /// For each field whose slopes they use. The paper's equation takes those within the cells.
    std::map<unsigned int, LiftedGradient> gradients;

    const WallEnergy walls;

  private:
    struct Derivative
    {
      FieldVariable by;
      FieldPointer  field;
    };

    /// Gives a batch the lifted slopes of a state.
    std::function<void(Batch &)>
    lifter(const State &state) const;

    const Discretization     &discretization;
    const Model              &model;
    std::vector<FieldPointer> reactions;

    /// The first derivatives of F, and the couplings that are not zero, each with its weight.
    std::vector<Derivative>                        slopes;
    std::vector<std::pair<Coupling, FieldPointer>> weights;

    /// The slopes, and then the reactions that are not null.
    FieldGroup integrands;
  };
} // namespace lbrfd
