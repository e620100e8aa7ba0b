#include <lbrfd/model/expression/compile.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace lbrfd::symbolic
{
  namespace
  {
    using GiNaC::ex_to;
    using GiNaC::is_a;
    using GiNaC::numeric;
    using O     = Operation;
    using Index = unsigned int;

    /// An exact multiple of the result of a step.
    struct Term
    {
      numeric factor;
      Index   step;
    };

    /// Turns expressions into a graph of steps, in which no step occurs twice.
    class Compiler
    {
    public:
      Compiler()
        : one(constant(1))
      {
      }

      Index
      step_for(const ex &expression)
      {
        return is_a<GiNaC::add>(expression) ? sum(sorted_terms(expression)) :
                                              scaled(term_for(expression));
      }

      Term
      term_for(const ex &expression)
      {
        if (const auto found = known_terms.find(expression); found != known_terms.end())
          return found->second;
        return known_terms.emplace(expression, translate(expression)).first->second;
      }

      std::vector<Step>        steps;
      std::vector<std::size_t> hashes;

    private:
      Term
      translate(const ex &expression)
      {
        if (is_a<numeric>(expression))
          return {ex_to<numeric>(expression), one};
        if (is_a<GiNaC::constant>(expression))
          return {1, constant(ex_to<numeric>(expression.evalf()).to_double())};
        if (is_a<GiNaC::add>(expression))
          return normalised_sum(expression);
        if (is_a<GiNaC::mul>(expression))
          return product({expression.begin(), expression.end()});
        if (is_a<GiNaC::power>(expression))
          return product({expression});

        if (const std::optional<Lookup> lookup = as_lookup(expression))
          {
            Step step{O::look_up};
            step.lookup = *lookup;
            for (unsigned int d = 0; d < step.operands.size(); ++d)
              step.operands[d] = step_for(arguments_of(expression)[d]);
            return {1, insert(step)};
          }
        if (const auto operation = as_call(expression))
          {
            const Index a = step_for(expression.op(0));
            if (operation == O::power)
              return {1, raise(a, expression.op(1))};
            const Index b = step_for(expression.op(1));
            return {1, apply(*operation, a, b, step_for(expression.op(2)))};
          }

        Step step;
        step.operation = O::variable;
        step.variable  = as_variable(expression).value();

        return {1, insert(step)};
      }

      /// Constants first and then functions of time, so that they combine once for all points.
      std::pair<int, std::size_t>
      rank(const Index step) const
      {
        return {variations[step], hashes[step]};
      }

      std::vector<Term>
      sorted_terms(const ex &expression)
      {
        std::map<Index, numeric> factors;
        for (const ex &operand : expression)
          {
            const Term term = term_for(operand);
            factors[term.step] += term.factor;
          }
        std::vector<Term> terms;
        terms.reserve(factors.size());
        for (const auto &[step, factor] : factors)
          terms.push_back({factor, step});
        std::sort(terms.begin(), terms.end(), [&](const Term &a, const Term &b) {
          return rank(a.step) < rank(b.step);
        });
        return terms;
      }

      Index
      sum(const std::vector<Term> &terms)
      {
        Index result = scaled(terms.front());
        for (auto term = terms.begin() + 1; term != terms.end(); ++term)
          result = apply(term->factor.is_negative() ? O::subtract : O::add,
                         result,
                         scaled({abs(term->factor), term->step}));
        return result;
      }

      /// A sum whose last term has the factor 1. GiNaC writes (x - 0.3) y as (3 - 10 x) y / -10.
      Term
      normalised_sum(const ex &expression)
      {
        std::vector<Term> terms  = sorted_terms(expression);
        const numeric     factor = terms.back().factor.is_zero() ? 1 : terms.back().factor;
        for (Term &term : terms)
          term.factor /= factor;
        return {factor, sum(terms)};
      }

      Term
      product(const GiNaC::exvector &operands)
      {
        numeric            factor = 1;
        std::vector<Index> above, below;
        for (const ex &operand : operands)
          {
            const bool    is_power = is_a<GiNaC::power>(operand);
            const ex      base     = is_power ? operand.op(0) : operand;
            const numeric n        = is_power ? ex_to<numeric>(operand.op(1)) : 1;
            const Term    term     = n.is_integer() ? term_for(base) : Term{1, step_for(base)};
            factor *= term.factor.power(n);
            (n.is_negative() ? below : above).push_back(raise(term.step, abs(n)));
          }

        const auto multiply = [&](std::vector<Index> &factors) {
          std::sort(factors.begin(), factors.end(), [&](const Index a, const Index b) {
            return rank(a) < rank(b);
          });
          Index result = one;
          for (const Index step : factors)
            result = times(result, step);
          return result;
        };
        const Index numerator = multiply(above);
        return {factor, below.empty() ? numerator : apply(O::divide, numerator, multiply(below))};
      }

      /// Small whole and half powers need only squaring and a root.
      Index
      raise(const Index base, const ex &exponent)
      {
        if (!(2 * exponent).info(GiNaC::info_flags::integer) || std::abs(value(exponent)) > 64)
          return apply(O::power, base, step_for(exponent));

        const int n_halves = ex_to<numeric>(2 * exponent).to_int();
        if (n_halves < 0)
          return apply(O::divide, one, raise(base, -exponent));

        Index result = n_halves % 2 == 1 ? apply(O::sqrt, base) : one;
        Index square = base;
        for (int n = n_halves / 2; n > 0; n /= 2, square = times(square, square))
          if (n % 2 == 1)
            result = times(result, square);
        return result;
      }

      Index
      scaled(const Term &term)
      {
        return times(constant(term.factor.to_double()), term.step);
      }

      Index
      times(const Index a, const Index b)
      {
        return a == one ? b : b == one ? a : apply(O::multiply, a, b);
      }

      Index
      constant(const double number)
      {
        Step step;
        step.constant = number;
        return insert(step);
      }

      Index
      apply(const Operation operation, const Index a, const Index b = 0, const Index c = 0)
      {
        const std::array<Index, 4> operands = {a, b, c};
        Step                       step;
        step.operation = operation;
        std::copy_n(operands.begin(), n_operands(operation), step.operands.begin());
        return insert(step);
      }

      Index
      insert(const Step &step)
      {
        const auto [found, is_new] = known_steps.emplace(
          Key{step.operation, step.operands, step.constant, step.variable, step.lookup},
          steps.size());
        if (is_new)
          {
            std::size_t hash =
              boost::hash_value(std::tie(step.operation, step.constant, step.variable));
            if (step.operation == O::look_up)
              boost::hash_combine(hash, std::pair(step.lookup.name, step.lookup.orders));
            int variation = step.operation != O::variable ? 0 :
                            step.variable == Variable::t  ? 1 :
                                                            2;
            for (unsigned int o = 0; o < n_operands(step.operation); ++o)
              {
                boost::hash_combine(hash, hashes[step.operands[o]]);
                variation = std::max(variation, variations[step.operands[o]]);
              }
            variations.push_back(variation);
            steps.push_back(step);
            hashes.push_back(hash);
          }
        return found->second;
      }

      using Key = std::tuple<Operation, std::array<Index, 4>, double, Variable, Lookup>;
      /// For each step: 0 if it is constant, 1 if it varies in time alone, else 2.
      std::vector<int> variations;

      std::map<Key, Index>                  known_steps;
      std::map<ex, Term, GiNaC::ex_is_less> known_terms;
      const Index                           one;
    };
  } // namespace

  Program
  compile(const GiNaC::exvector &expressions)
  {
    Compiler           compiler;
    std::vector<Index> results;
    for (const ex &expression : expressions)
      results.push_back(compiler.step_for(expression));
    return Program({compiler.steps, results});
  }

  double
  value(const ex &expression)
  {
    if (is_a<numeric>(expression))
      return ex_to<numeric>(expression).to_double();
    double result = 0;
    compile({expression}).evaluate({}, 1, &result);
    return result;
  }

  ex
  numerical_factor(const ex &expression)
  {
    return expression.is_zero() ? 1 : Compiler().term_for(expression).factor;
  }

  std::size_t
  fingerprint(const ex &expression)
  {
    Compiler    compiler;
    const Index step = compiler.term_for(expression).step;
    return compiler.hashes[step];
  }
} // namespace lbrfd::symbolic
