#include <lbrfd/model/expression.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/field_algebra.h>

#include <algorithm>
#include <set>

namespace lbrfd
{
  namespace
  {
    enum class Arithmetic
    {
      sum,
      product,
      quotient
    };

    template <typename Item>
    std::vector<Item>
    united(const std::vector<Item> &a, const std::vector<Item> &b)
    {
      std::set<Item> all(a.begin(), a.end());
      all.insert(b.begin(), b.end());
      return {all.begin(), all.end()};
    }

    std::string
    origin_of(const Field &a, const Field &b)
    {
      return (is_constant(a) && !is_constant(b) ? b : a).origin();
    }

    FieldPointer
    combined(Arithmetic arithmetic, const FieldPointer &a, const FieldPointer &b);

    /// For operands of which one is written in C++.
    class Combination : public ListingField, public std::enable_shared_from_this<Combination>
    {
    public:
      Combination(const Arithmetic arithmetic, const FieldPointer &a, const FieldPointer &b)
        : ListingField(united(variables_of(*a), variables_of(*b)), united(data_in(*a), data_in(*b)))
        , arithmetic(arithmetic)
        , a(a)
        , b(b)
      {
      }

      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        std::vector<double> others(n_points);
        a->evaluate(arguments, n_points, values);
        b->evaluate(arguments, n_points, others.data());
        for (std::size_t q = 0; q < n_points; ++q)
          values[q] = arithmetic == Arithmetic::sum     ? values[q] + others[q] :
                      arithmetic == Arithmetic::product ? values[q] * others[q] :
                                                          values[q] / others[q];
      }

      bool
      is_zero() const override
      {
        return false;
      }

      FieldPointer
      derivative(const Variable variable) const override
      {
        const FieldPointer da = a->derivative(variable), db = b->derivative(variable);
        if (arithmetic == Arithmetic::sum)
          return sum(da, db);
        if (arithmetic == Arithmetic::product)
          return sum(product(da, b), product(a, db));
        return product(sum(da, scaled(-1, product(shared_from_this(), db))), inverse_of(b));
      }

      SeparatedField
      separate() const override
      {
        return {{}, shared_from_this()};
      }

      std::string
      origin() const override
      {
        return origin_of(*a, *b);
      }

    private:
      Arithmetic   arithmetic;
      FieldPointer a, b;
    };

    FieldPointer
    combined(const Arithmetic arithmetic, const FieldPointer &a, const FieldPointer &b)
    {
      const std::optional<symbolic::ex> x = symbolic::expression_of(*a),
                                        y = symbolic::expression_of(*b);
      if (!x || !y)
        return std::make_shared<Combination>(arithmetic, a, b);
      return symbolic::make_field(arithmetic == Arithmetic::sum     ? *x + *y :
                                  arithmetic == Arithmetic::product ? *x * *y :
                                                                      *x * symbolic::power(*y, -1),
                                  arithmetic == Arithmetic::quotient ? b->origin() :
                                                                       origin_of(*a, *b));
    }

    bool
    is_one(const Field &field)
    {
      return is_constant(field) && field.value() == 1;
    }
  } // namespace

  FieldPointer
  sum(const FieldPointer &a, const FieldPointer &b)
  {
    return a->is_zero() ? b : b->is_zero() ? a : combined(Arithmetic::sum, a, b);
  }

  FieldPointer
  product(const FieldPointer &a, const FieldPointer &b)
  {
    return a->is_zero() || is_one(*b) ? a :
           b->is_zero() || is_one(*a) ? b :
                                        combined(Arithmetic::product, a, b);
  }

  FieldPointer
  scaled(const double factor, const FieldPointer &a)
  {
    return factor == 1 ? a : product(a, constant_field(factor));
  }

  FieldPointer
  inverse_of(const FieldPointer &a)
  {
    return combined(Arithmetic::quotient, constant_field(1), a);
  }

  FieldPointer
  positive_part(const FieldPointer &a)
  {
    return symbolic::make_field(
      symbolic::call(symbolic::Operation::max, symbolic::expression_of(*a).value(), 0),
      a->origin());
  }

  FieldPointer
  with_zeros(const FieldPointer &a, const Variables &variables)
  {
    GiNaC::exmap zeros;
    for (const Variable variable : variables)
      zeros[symbolic::symbol(variable)] = 0;
    return symbolic::make_field(
      symbolic::substitute(symbolic::expression_of(*a).value(), zeros, a->origin()), a->origin());
  }

  FieldPointer
  variable_field(const Variable variable, const std::string &origin)
  {
    return symbolic::make_field(symbolic::symbol(variable), origin);
  }

  bool
  are_equal(const FieldPointer &a, const FieldPointer &b)
  {
    const std::optional<symbolic::ex> x = symbolic::expression_of(*a),
                                      y = symbolic::expression_of(*b);
    return a == b || (x && y && x->is_equal(*y));
  }
} // namespace lbrfd
