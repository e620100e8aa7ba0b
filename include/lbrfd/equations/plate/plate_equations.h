#pragma once

#include <lbrfd/equations/load.h>
#include <lbrfd/equations/plate/bending.h>
#include <lbrfd/equations/terms/evaluation.h>

namespace lbrfd
{
  /// A Kirchhoff plate: (u_t, q) + m (a(u, q) + the derivatives of the potential and the walls) = (f, q) + m times the work of the
  /// edges' moments and shear.
  class PlateEquations : public Equations
  {
  public:
    PlateEquations(std::shared_ptr<const SystemOnMesh> setting, const ExtraTerms &extra_terms = {});

    void
    residual(BlockVector &dst, const State &state) const override;

    /// matrix() without a shift.
    OperatorChain
    jacobian(const State &state) const override;

    Linearization
    linearization(const State &state) const override;

    double
    energy(const State &state) const override;

    std::optional<double>
    dissipation(const State &state) const override;

    Vector
    stage(unsigned int unknown, const State &state) const override;

    NamedFunctions
    moments(const State &state) const override;

    std::optional<StrainEnergy>
    strain_energy(const State &state) const override;

    /// shift M - dR/dy, for a factorisation alone. It lacks what comes through the moments.
    CellBlockMatrix
    matrix(double shift, const State &state) const;

  private:
    void
    add_edge_loads(const BoundaryCondition &boundary);

    /// What a datum of one face adds to the load on its cell.
    Eigen::VectorXd
    work_of(Datum datum, const Field &g, const FaceValues &face, double t) const;

    /// Gives the laws the moments, if they read any.
    void
    provide_moments(Evaluation &evaluation) const;

    /// The part of -dR/dy that is not bending: what comes through u and its slopes, and what comes through the moments.
    std::pair<CellBlockMatrix, Derivatives>
    lower_order(const State &state) const;

    bool
    bending_resists_rigid_motions() const;

    const Bending bending;
    const double  factor;

    /// All terms but bending, and the loads of the edges that are known beforehand.
    const Terms terms;
    Load        load;
  };
} // namespace lbrfd
