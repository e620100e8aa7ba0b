#pragma once

#include <lbrfd/equations/mixed/forms.h>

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

    /// dst += the load at the time t
    void
    add_to(Vector &dst, double t) const;

  private:
    CellLayout layout;

    /// A null factor stands for 1.
    std::vector<std::pair<FieldPointer, Vector>> products;

    /// The other terms, and their sum at the latest time asked for.
    std::vector<Term> terms;
    mutable Vector    latest_sum;
    mutable double    latest_time = std::numeric_limits<double>::quiet_NaN();
  };

  /// The right-hand sides of the two equations, without the part of f that depends on u.
  struct Loads
  {
    /// The forms must outlive the loads.
    explicit Loads(const Forms &forms);

    Load first;  ///< (f, q) + l1(q)
    Load second; ///< l2(w)

    /// The part of f that depends on u, or null.
    FieldPointer reaction;
  };
} // namespace lbrfd
