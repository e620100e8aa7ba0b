#pragma once

#include <lbrfd/equations/load.h>
#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/equations/terms/derivative.h>

namespace lbrfd
{
  /// Integrals of the boundary's data against test functions. What does not read the solution is integrated once.
  class BoundaryLoads
  {
  public:
    /// A row for each point of a face, and a column for each basis function.
    using Test = std::function<Matrix(const FaceValues &)>;

    /// For an equation of this field. The forms must outlive this.
    BoundaryLoads(const Forms &forms, unsigned int field);

    /// Adds the integral of coefficient times data times test over a part. The coefficient may be null.
    void
    add(unsigned int        part,
        const BoundaryData &data,
        const Test         &test,
        const FieldPointer &coefficient = nullptr);

    void
    add_to(Vector &dst, Operands &operands, double factor = 1) const;

    /// Adds the derivatives of factor times `local` times the loads, with the coefficients frozen.
    void
    linearize(Derivatives                                &derivatives,
              Operands                                   &operands,
              double                                      factor,
              const std::shared_ptr<const BlockDiagonal> &local = nullptr) const;

  private:
    struct Piece
    {
      unsigned int part;
      BoundaryTerm term;
      Test         test;

      /// They are in the equation of this field.
      unsigned int             field;
      std::vector<Coefficient> factors = {};

      /// What the term and the factors read of the solution, and whether the boundary fixes all of that.
      Variables of_term = {}, of_factors = {};
      bool      is_known = true;

      /// Calls `work` for each of this rank's faces, with the factors times a function there that reads what the term does.
      void
      for_each_face(const Forms                                                  &forms,
                    const Field                                                  &function,
                    double                                                        t,
                    Operands                                                     *operands,
                    const std::function<void(const FaceValues &, const Array &)> &work) const;

      void
      integrate(Vector      &dst,
                const Forms &forms,
                const Field &function,
                double       t,
                Operands    *operands,
                double       factor = 1) const;
    };

    const Forms       &forms;
    const unsigned int field;
    Load               known;
    std::vector<Piece> changing;
  };

  /// The test functions q and dq/dn.
  Matrix
  test_values(const FaceValues &face);

  Matrix
  test_slopes(const FaceValues &face);
} // namespace lbrfd
