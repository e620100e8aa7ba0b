#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/dependence.h>
#include <lbrfd/model/expression/symbolic_field.h>

#include <map>
#include <utility>

namespace lbrfd::symbolic
{
  namespace
  {
    /// Each product costs its user a vector, and a pass over it in every step.
    constexpr std::size_t max_products = 8;

    /// Collects the products of a function of time and a function of space in an expression.
    struct Separation
    {
      /// Adds `in_time * in_space * expression`.
      void
      add(const ex &in_time, const ex &in_space, const ex &expression)
      {
        const unsigned int on = dependence(expression);
        if (on <= on_space)
          add_product(in_time, in_space * expression);
        else if (GiNaC::is_a<GiNaC::mul>(expression))
          add_factors(in_time, in_space, expression);
        else if (on == on_time)
          add_product(in_time * expression, in_space);
        else if (GiNaC::is_a<GiNaC::add>(expression))
          {
            const Groups terms(expression);
            add(in_time, in_space, GiNaC::add(terms.steady));
            add(in_time, in_space, GiNaC::add(terms.uniform));
            for (const ex &term : terms.mixed)
              add(in_time, in_space, term);
          }
        else if (!add_wave(in_time, in_space, expression))
          rest.push_back(in_time * in_space * expression);
      }

      /// Moves a numerical factor to the space side, so that equal functions of time merge.
      void
      add_product(const ex &in_time, const ex &in_space)
      {
        const ex factor = numerical_factor(in_time);
        products[in_time / factor] += factor * in_space;
      }

      /// Multiplies out one mixed factor at most: more, as in (x - t)^8, could cancel badly.
      void
      add_factors(const ex &in_time, const ex &in_space, const ex &product)
      {
        const Groups factors(product);
        const ex     time  = in_time * GiNaC::mul(factors.uniform);
        const ex     space = in_space * GiNaC::mul(factors.steady);
        if (factors.mixed.size() <= 1)
          add(time, space, GiNaC::mul(factors.mixed));
        else
          rest.push_back(in_time * in_space * product);
      }

      /// Splits the sine or cosine of a(x) + b(t), whose factors are bounded, unlike those of exp.
      bool
      add_wave(const ex &in_time, const ex &in_space, const ex &wave)
      {
        const bool is_sine = as_call(wave) == Operation::sin;
        if ((!is_sine && as_call(wave) != Operation::cos) || !GiNaC::is_a<GiNaC::add>(wave.op(0)))
          return false;
        const Groups phase(wave.op(0));
        if (!phase.mixed.empty())
          return false;

        const ex a = GiNaC::add(phase.steady), sin_a = call(Operation::sin, a),
                 cos_a = call(Operation::cos, a);
        const ex b     = GiNaC::add(phase.uniform);
        add(in_time * call(Operation::cos, b), in_space, is_sine ? sin_a : cos_a);
        add(in_time * call(Operation::sin, b), in_space, is_sine ? cos_a : -sin_a);
        return true;
      }

      /// The factor in space for each factor in time.
      GiNaC::exmap    products;
      GiNaC::exvector rest;
    };

    class SymbolicField : public ListingField
    {
    public:
      SymbolicField(const ex &expression, Program compiled, std::string origin)
        : ListingField(compiled.variables(), compiled.data_sets())
        , expression(expression)
        , program(std::move(compiled))
        , vanishes(expression.is_zero())
        , place(std::move(origin))
      {
      }

      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        program.evaluate(arguments, n_points, values);
      }

      bool
      is_zero() const override
      {
        return vanishes;
      }

      FieldPointer
      derivative(const Variable variable) const override
      {
        return make_field(differentiate(expression, variable, place), place);
      }

      SeparatedField
      separate() const override
      {
        Separation separation;
        separation.add(1, 1, expression);

        std::multimap<std::size_t, SeparatedField::Product> ordered;
        for (const auto &[in_time, in_space] : separation.products)
          if (const FieldPointer factor = make_field(in_space, place); !factor->is_zero())
            ordered.emplace(fingerprint(in_time),
                            SeparatedField::Product{make_field(in_time, place), factor});
        if (ordered.size() > max_products)
          return {{}, make_field(expression, place)};

        SeparatedField result;
        for (const auto &[key, product] : ordered)
          result.products.push_back(product);
        if (const FieldPointer rest = make_field(GiNaC::add(separation.rest), place);
            !rest->is_zero())
          result.rest = rest;
        return result;
      }

      std::string
      origin() const override
      {
        return place;
      }

      const ex      expression;
      const Program program;

    private:
      const bool        vanishes;
      const std::string place;
    };
  } // namespace

  FieldPointer
  make_field(const ex &expression, const std::string &origin)
  {
    const ex kept = cancels(expression) ? 0 : expression;
    return std::make_shared<SymbolicField>(kept, compile({kept}), origin);
  }

  std::optional<ex>
  expression_of(const Field &field)
  {
    const auto *symbolic_field = dynamic_cast<const SymbolicField *>(&field);
    return symbolic_field == nullptr ? std::nullopt : std::optional(symbolic_field->expression);
  }

  const Computation *
  computation_of(const Field &field)
  {
    const auto *symbolic_field = dynamic_cast<const SymbolicField *>(&field);
    return symbolic_field == nullptr ? nullptr : &symbolic_field->program.steps();
  }
} // namespace lbrfd::symbolic
