#pragma once

#include <lbrfd/equations/terms/terms.h>

namespace lbrfd
{
  /// The equations of a System at one state. Each stage is computed when it is first needed, and once.
  class Evaluation : public Operands
  {
  public:
    /// Both must outlive this.
    Evaluation(const Terms &terms, const State &state);

    /// dst_i = (R, phi_i) for one equation.
    void
    residual(Vector &dst, unsigned int equation);

    /// The same, kept for later calls.
    const Vector &
    residual(unsigned int equation);

    /// Adds the part of it that is a divergence, with what the boundary gives.
    void
    add_divergence(Vector &dst, unsigned int equation);

    /// The free energy.
    double
    energy();

    /// The mass matrix weighted by a function, or with `d` the integrals of it times phi_i dphi_j/dx_d.
    std::shared_ptr<const BlockDiagonal>
    weighted_mass(const FieldPointer &function, std::optional<unsigned int> d = {});

    const Terms &terms;

  protected:
    Vector
    make(const FieldVariable &part) override;

  private:
    /// (law, phi_i)
    const Vector &
    integrals(const Law &law);

    double
    energy_of_walls();

    std::map<unsigned int, Vector> residuals;
    std::map<const Law *, Vector>  tested;
    std::map<std::pair<FieldPointer, std::optional<unsigned int>>,
             std::shared_ptr<const BlockDiagonal>>
      masses;
  };
} // namespace lbrfd
