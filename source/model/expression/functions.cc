#include <lbrfd/model/expression/functions.h>

#include <numeric>

namespace lbrfd::symbolic
{
  using O = Operation;

  /// Each nests the expression one level deeper.
  constexpr unsigned int most_further_operands = 998;

  const std::map<std::string, Function> &
  functions()
  {
    using Operands = const GiNaC::exvector &;

    const auto plain = [](const Operation operation) {
      return Function{n_operands(operation), [=](GiNaC::exvector a) {
                        a.resize(3);
                        return call(operation, a[0], a[1], a[2]);
                      }};
    };
    const auto reciprocal = [](const Operation operation) {
      return Function{1, [=](Operands a) { return power(call(operation, a[0]), -1); }};
    };
    const auto logarithm = [](const int base) {
      return Function{1, [=](Operands a) { return call(O::log, a[0]) / call(O::log, base); }};
    };

    const auto extreme = [](const Operation operation) {
      return Function{2,
                      [=](Operands a) {
                        return std::accumulate(
                          a.begin() + 1, a.end(), a[0], [=](const ex &x, const ex &y) {
                            return call(operation, x, y);
                          });
                      },
                      most_further_operands};
    };
    static const std::map<std::string, Function> table = {
      {"exp", plain(O::exp)},
      {"log", plain(O::log)},
      {"ln", plain(O::log)},
      {"log2", logarithm(2)},
      {"log10", logarithm(10)},
      {"sin", plain(O::sin)},
      {"cos", plain(O::cos)},
      {"tan", plain(O::tan)},
      {"csc", reciprocal(O::sin)},
      {"sec", reciprocal(O::cos)},
      {"cot", reciprocal(O::tan)},
      {"asin", plain(O::asin)},
      {"acos", plain(O::acos)},
      {"atan", plain(O::atan)},
      {"sinh", plain(O::sinh)},
      {"cosh", plain(O::cosh)},
      {"tanh", plain(O::tanh)},
      {"csch", reciprocal(O::sinh)},
      {"sech", reciprocal(O::cosh)},
      {"coth", reciprocal(O::tanh)},
      {"asinh", plain(O::asinh)},
      {"acosh", plain(O::acosh)},
      {"atanh", plain(O::atanh)},
      {"erf", plain(O::erf)},
      {"erfc", plain(O::erfc)},
      {"floor", plain(O::floor)},
      {"ceil", {1, [](Operands a) { return -call(O::floor, -a[0]); }}},
      {"sqrt", {1, [](Operands a) { return power(a[0], GiNaC::numeric(1, 2)); }}},
      {"abs", plain(O::abs)},
      {"sign", plain(O::sign)},
      {"pow", {2, [](Operands a) { return power(a[0], a[1]); }}},
      {"atan2", plain(O::atan2)},
      {"min", extreme(O::min)},
      {"max", extreme(O::max)},
      {"if", plain(O::select)}};
    return table;
  }

  ex
  compare(const ex &a, const std::string &relation, const ex &b)
  {
    const ex holds = relation == "<" || relation == ">=" ? call(O::less, a, b) :
                     relation == ">" || relation == "<=" ? call(O::less, b, a) :
                                                           call(O::equal, a, b);
    return relation == ">=" || relation == "<=" || relation == "!=" ? 1 - holds : holds;
  }
} // namespace lbrfd::symbolic
