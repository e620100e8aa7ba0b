#pragma once

#include <lbrfd/equations/load.h>
#include <lbrfd/equations/plate/bending.h>

namespace lbrfd
{
  /// A Kirchhoff plate: (u_t, q) + M a(u, q) = (f, q) + M times the work of the
  /// edges' moments and shear.
  class PlateEquations : public Equations
  {
  public:
    PlateEquations(std::shared_ptr<const ModelOnMesh> setting, ExtraTerms extra_terms = {});

    void
    residual(BlockVector &dst, const State &state) const override;

    Linearization
    linearization(const State &state) const override;

    double
    energy(const State &state) const override;

    std::optional<double>
    dissipation(const State &state) const override;

    Vector
    minus_laplacian(unsigned int field, const State &state) const override;

    NamedFunctions
    moments(const State &state) const override;

    std::optional<StrainEnergy>
    strain_energy(const State &state) const override;

    /// shift M - dR/dy, for a factorisation alone.
    CellBlockMatrix
    matrix(double shift, const State &state) const;

  private:
    void
    add_edge_loads(const BoundaryCondition &boundary);

    /// What a datum of one face adds to the load on its cell.
    Eigen::VectorXd
    work_of(Datum datum, const Field &g, const FaceValues &face, double t) const;

    /// The part of -dR/dy that is not bending.
    CellBlockMatrix
    lower_order(const State &state) const;

    bool
    bending_resists_rigid_motions() const;

    const Bending    bending;
    const double     mobility;
    const ExtraTerms extra_terms;
    Load             load;

    /// The part of f that depends on the solution, or null.
    const FieldPointer reaction;
  };
} // namespace lbrfd
