#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// A vector that depends on time. Terms of the form a(t) b(x) are integrated once.
  class Load
  {
  public:
    /// Adds to `dst` a linear functional of a field at the time t.
    using Functional = std::function<void(Vector &dst, const Field &field, double t)>;

    /// Adds to `dst` a term at the time t.
    using Term = std::function<void(Vector &dst, double t)>;

    explicit Load(CellLayout layout);

    void
    add(const SeparatedField &field, const Functional &functional);

    void
    add(const Term &term, bool depends_on_time);

    /// dst += factor times the load at the time t
    void
    add_to(Vector &dst, double t, double factor = 1) const;

    bool
    is_empty() const
    {
      return products.empty() && terms.empty();
    }

  private:
    CellLayout layout;

    /// A null factor stands for 1.
    std::vector<std::pair<FieldPointer, Vector>> products;

    /// The other terms, and their sum at the latest time asked for.
    std::vector<Term> terms;
    mutable Vector    latest_sum;
    mutable double    latest_time = std::numeric_limits<double>::quiet_NaN();
  };

  /// A datum at the points of a face. Throws RunError if it is not finite.
  Array
  finite_values(const FaceValues &face, const Field &field, double t);

  /// Adds (f, q) for the forcing of an equation, and the point loads if they belong to it.
  void
  add_forcing(Load &load, const SystemOnMesh &setting, unsigned int equation);
} // namespace lbrfd
