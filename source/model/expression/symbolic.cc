#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/variables.h>

#include <algorithm>
#include <cmath>

namespace lbrfd::symbolic
{
  namespace
  {
    using GiNaC::ex_to;
    using GiNaC::is_a;
    using GiNaC::numeric;
    using O = Operation;

    /// The most nodes in the tree of a derived expression.
    constexpr double max_size = 3e6;

    /// The fourth operand of a call() is the number of its operation. A look_up() has this there, and one more argument after it.
    using LookupCode = GiNaC::structure<Lookup, GiNaC::compare_std_less>;

    Operation
    operation_of(const ex &code)
    {
      return is_a<numeric>(code) ? static_cast<Operation>(ex_to<numeric>(code).to_int()) :
                                   O::look_up;
    }

    ex
    simplify_call(const ex &a, const ex &b, const ex &c, const ex &code);

    ex
    differentiate_lookup(
      const ex &a, const ex &b, const ex &c, const ex &code, const ex &d, const GiNaC::symbol &s)
    {
      const std::array<ex, 4> arguments{a, b, c, d};
      ex                      sum = 0;
      for (unsigned int i = 0; i < arguments.size(); ++i)
        if (const ex inner = arguments[i].diff(s); !inner.is_zero())
          {
            Lookup lookup = ex_to<LookupCode>(code).get_struct();
            ++lookup.orders[i];
            sum += look_up(lookup, arguments) * inner;
          }
      return sum;
    }

    /// d call(operation, a) / da.
    ex
    slope(const Operation operation, const ex &a)
    {
      const ex half = numeric(1, 2);
      // clang-format off
      switch (operation)
        {
          case O::identity: return 1;
          case O::exp:      return call(O::exp, a);
          case O::log:      return power(a, -1);
          case O::sin:      return call(O::cos, a);
          case O::cos:      return -call(O::sin, a);
          case O::tan:      return 1 + power(call(O::tan, a), 2);
          case O::asin:     return power(1 - a * a, -half);
          case O::acos:     return -power(1 - a * a, -half);
          case O::atan:     return power(1 + a * a, -1);
          case O::sinh:     return call(O::cosh, a);
          case O::cosh:     return call(O::sinh, a);
          case O::tanh:     return 1 - power(call(O::tanh, a), 2);
          case O::asinh:    return power(a * a + 1, -half);
          case O::acosh:    return power(a * a - 1, -half);
          case O::atanh:    return power(1 - a * a, -1);
          case O::erf:      return 2 * power(GiNaC::Pi, -half) * call(O::exp, -a * a);
          case O::erfc:     return -slope(O::erf, a);
          case O::abs:      return call(O::sign, a);
          default:          return 0;
        }
      // clang-format on
    }

    /// outer * inner, but zero on a piece where `inner` is, as sqrt(max(x, 0)) needs for x < 0.
    ex
    chain(const ex &outer, const ex &inner)
    {
      if (as_call(inner) == O::select && (inner.op(1).is_zero() || inner.op(2).is_zero()))
        return call(O::select, inner.op(0), chain(outer, inner.op(1)), chain(outer, inner.op(2)));
      return outer * inner;
    }

    ex
    differentiate_call(
      const ex &a, const ex &b, const ex &c, const ex &code, const GiNaC::symbol &s)
    {
      switch (const Operation operation = operation_of(code))
        {

          case O::select:
            return call(O::select, a, b.diff(s), c.diff(s));
          case O::max:
            return call(O::select, call(O::less, a, b), b.diff(s), a.diff(s));
          case O::min:
            return call(O::select, call(O::less, b, a), b.diff(s), a.diff(s));
          case O::power:
            return chain(b * power(a, b - 1), a.diff(s)) +
                   call(O::log, a) * call(O::power, a, b) * b.diff(s);
          case O::atan2:
            return (b * a.diff(s) - a * b.diff(s)) * power(a * a + b * b, -1);
          default:
            return chain(slope(operation, a), a.diff(s));
        }
    }

    unsigned int
    call_serial()
    {
      static const unsigned int serial =
        GiNaC::function::register_new(GiNaC::function_options("call", 4)
                                        .eval_func(simplify_call)
                                        .expl_derivative_func(differentiate_call));
      return serial;
    }

    ex
    simplify_call(const ex &a, const ex &b, const ex &c, const ex &code)
    {
      const Operation operation = operation_of(code);
      if (operation == O::select && b.is_equal(c))
        return b;
      if (operation != O::identity && is_constant(a))
        {
          if (operation == O::select)
            return value(a) != 0 ? b : c;
          if (is_constant(b) && is_constant(c))
            if (const double result = compute(operation, value(a), value(b), value(c));
                std::isfinite(result))
              return exact(result);
        }
      return GiNaC::function(call_serial(), a, b, c, code).hold();
    }

    /// The number of terms after multiplying out, or more.
    double
    n_terms(const ex &expression)
    {
      if (is_a<GiNaC::power>(expression))
        return std::pow(n_terms(expression.op(0)), std::ceil(std::abs(value(expression.op(1)))));
      if (!is_a<GiNaC::add>(expression) && !is_a<GiNaC::mul>(expression))
        return 1;

      double sum = 0, product = 1;
      for (const ex &operand : expression)
        {
          const double n = n_terms(operand);
          sum += n;
          product *= n;
        }
      return is_a<GiNaC::add>(expression) ? sum : product;
    }

    /// Estimates of the number of nodes in an expression and in its derivative.
    struct Sizes
    {
      double expression = 1, derivative = 0;
    };

    /// The slopes of data jump from piece to piece.
    void
    refuse_slopes_of_data(const ex &expression, const std::string &origin)
    {
      if (const std::optional<Lookup> lookup = as_lookup(expression);
          lookup && lookup->orders != NumericFunction::Orders() &&
          !lookup->function->has_higher_derivatives())
        throw InputError(origin + ": `auto` would need a second derivative of the data '" +
                         lookup->name + "', which has none. Give the source and the " +
                         "boundary's data yourself.");
      for (const ex &operand : expression)
        refuse_slopes_of_data(operand, origin);
    }

    Sizes
    sizes(const ex &expression, const ex &variable)
    {
      Sizes        total{1, expression.is_equal(variable) ? 1. : 0.};
      unsigned int n_dependent = 0;
      for (const ex &operand : expression)
        {
          const Sizes part = sizes(operand, variable);
          total.expression += part.expression;
          total.derivative += part.derivative;
          n_dependent += part.derivative > 0;
        }
      // The product and chain rules copy the expression for each operand that varies.
      if (!is_a<GiNaC::add>(expression))
        total.derivative += n_dependent * total.expression;
      return total;
    }

    void
    check_size(const double size, const std::string &origin)
    {
      if (size > max_size)
        throw InputError(origin +
                         ": the expression grows too large when it is differentiated. "
                         "Simplify it, or give the data that `auto` would derive from it.");
    }
  } // namespace

  const GiNaC::symbol &
  symbol(const Variable variable)
  {
    static const std::array<GiNaC::symbol, n_all_variables> symbols;
    return symbols.at(static_cast<unsigned int>(variable));
  }

  std::optional<Variable>
  as_variable(const ex &expression)
  {
    static const auto variables = [] {
      std::map<ex, Variable, GiNaC::ex_is_less> of_symbol;
      for (unsigned int v = 0; v < n_all_variables; ++v)
        of_symbol[symbol(static_cast<Variable>(v))] = static_cast<Variable>(v);
      return of_symbol;
    }();
    const auto found =
      is_a<GiNaC::symbol>(expression) ? variables.find(expression) : variables.end();
    return found == variables.end() ? std::nullopt : std::optional(found->second);
  }

  const ex &
  euler_number()
  {
    static const ex e = GiNaC::constant("e", numeric(std::exp(1.)));
    return e;
  }

  ex
  exact(const double value)
  {
    int        exponent = 0;
    const auto mantissa = static_cast<long long>(std::ldexp(std::frexp(value, &exponent), 53));
    return numeric(mantissa) * numeric(2).power(exponent - 53);
  }

  ex
  call(const Operation operation, const ex &a, const ex &b, const ex &c)
  {
    return simplify_call(a, b, c, static_cast<int>(operation));
  }

  std::optional<Operation>
  as_call(const ex &expression)
  {
    if (!is_a<GiNaC::function>(expression))
      return std::nullopt;
    return operation_of(expression.op(3));
  }

  ex
  look_up(const Lookup &lookup, const std::array<ex, 4> &arguments)
  {
    static const unsigned int serial = GiNaC::function::register_new(
      GiNaC::function_options("look_up", 5).expl_derivative_func(differentiate_lookup));
    return GiNaC::function(
      serial, arguments[0], arguments[1], arguments[2], LookupCode(lookup), arguments[3]);
  }

  std::array<ex, 4>
  coordinates(const unsigned int dim)
  {
    std::array<ex, 4> x;
    for (unsigned int d = 0; d < dim; ++d)
      x[d] = symbol(component(Variable::x, d));
    return x;
  }

  std::array<ex, 4>
  arguments_of(const ex &lookup)
  {
    return {lookup.op(0), lookup.op(1), lookup.op(2), lookup.op(4)};
  }

  std::optional<Lookup>
  as_lookup(const ex &expression)
  {
    if (as_call(expression) != O::look_up)
      return {};
    return ex_to<LookupCode>(expression.op(3)).get_struct();
  }

  ex
  power(const ex &base, const ex &exponent)
  {
    if (base.is_equal(euler_number()))
      return call(O::exp, exponent);

    if (is_a<numeric>(exponent) && !base.is_zero())
      {
        // GiNaC turns (x/c)^n into x^n/c^n, so c^n must stay well within the range of a double.
        const numeric &n        = ex_to<numeric>(exponent);
        const bool     is_small = n_bits(base) * std::abs(n.to_double()) <= 600;
        const bool     is_root =
          is_a<numeric>(base) && base.info(GiNaC::info_flags::positive) && n.denom() <= 12;
        if (n.is_equal(1) || n.is_equal(-1) || (is_small && (n.is_integer() || is_root)))
          return GiNaC::pow(base, exponent);
      }
    return call(O::power, base, exponent);
  }

  bool
  is_constant(const ex &expression)
  {
    return !is_a<GiNaC::symbol>(expression) && !is_a<GiNaC::function>(expression) &&
           std::all_of(expression.begin(), expression.end(), is_constant);
  }

  double
  n_bits(const ex &expression)
  {
    if (is_a<numeric>(expression))
      {
        const numeric &number = ex_to<numeric>(expression);
        return std::max(abs(number.numer()).int_length(), number.denom().int_length());
      }
    if (is_a<GiNaC::power>(expression))
      return n_bits(expression.op(0)) * std::ceil(std::abs(value(expression.op(1))));
    if (!is_a<GiNaC::add>(expression) && !is_a<GiNaC::mul>(expression))
      return 1;

    // A factor -1 must not count: whether there is one depends on GiNaC's order of terms.
    double sum = 0, largest = 1;
    for (const ex &operand : expression)
      if (!operand.is_equal(-1))
        {
          const double n = n_bits(operand);
          sum += n;
          largest = std::max(largest, n);
        }
    return is_a<GiNaC::add>(expression) ? largest : sum;
  }

  bool
  cancels(const ex &expression)
  {
    try
      {
        return n_terms(expression) <= 5000 && expression.expand().is_zero();
      }
    catch (const GiNaC::pole_error &)
      {
        return false; // It is a denominator that cancels.
      }
  }

  ex
  differentiate(const ex &expression, const Variable variable, const std::string &origin)
  {
    check_size(sizes(expression, symbol(variable)).derivative, origin);
    if (variable <= Variable::z)
      refuse_slopes_of_data(expression, origin);
    return expression.diff(symbol(variable));
  }

  ex
  substitute(const ex &expression, const GiNaC::exmap &values, const std::string &origin)
  {
    double size = 0;
    for (auto node = expression.preorder_begin(); node != expression.preorder_end(); ++node)
      if (const auto found = values.find(*node); found != values.end())
        check_size(size += sizes(found->second, 0).expression, origin);

    // GiNaC throws at a division by zero, and leaks memory as it does. Inner divisions come first.
    const auto divides_by_zero = [&](const ex &node) {
      return is_a<GiNaC::power>(node) && node.op(1).info(GiNaC::info_flags::negative) &&
             node.op(0).subs(values, GiNaC::subs_options::no_pattern).is_zero();
    };
    if (std::none_of(expression.postorder_begin(), expression.postorder_end(), divides_by_zero))
      return expression.subs(values, GiNaC::subs_options::no_pattern);

    // Leave the division to floating point, where exp(-1/t) is 0 at t = 0. The unused second
    // operand keeps equal values from cancelling each other.
    GiNaC::exmap hidden;
    for (const auto &[name, replacement] : values)
      hidden.emplace(name, call(O::identity, replacement, hidden.size()));
    return expression.subs(hidden, GiNaC::subs_options::no_pattern);
  }
} // namespace lbrfd::symbolic
