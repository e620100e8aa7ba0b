#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/formula.h>
#include <lbrfd/model/expression/symbolic_field.h>

#include <algorithm>
#include <sstream>

namespace lbrfd
{
  namespace
  {
    using namespace symbolic;
    using GiNaC::is_a;

    /// Nobody reads a formula of more nodes.
    constexpr std::size_t max_nodes = 400;

    /// The functions, in the order of Operation from `sqrt` on.
    constexpr std::array<const char *, 31> function_names = {
      "sqrt", "exp",   "log",   "sin",   "cos", "tan",  "asin",  "acos", "atan", "sinh", "cosh",
      "tanh", "asinh", "acosh", "atanh", "erf", "erfc", "floor", "abs",  "sign", "",     "",
      "",     "",      "pow",   "atan2", "min", "max",  " < ",   " == ", "if"};
    static_assert(function_names.size() == int(Operation::select) - int(Operation::sqrt) + 1);

    /// Sorts terms and factors by their text, as GiNaC's order changes from process to process.
    class Printer
    {
    public:
      explicit Printer(const std::vector<std::string> &field_names)
        : field_names(field_names)
      {
      }

      std::string
      operator()(const ex &node) const
      {
        if (const auto variable = as_variable(node))
          return name_of(*variable, field_names);
        if (is_a<GiNaC::constant>(node))
          return node.is_equal(GiNaC::Pi) ? "pi" : "e";
        if (is_a<GiNaC::add>(node))
          return sum(node, 1);
        if (const std::optional<Lookup> lookup = as_lookup(node))
          return numeric_function(*lookup, node);
        if (const auto operation = as_call(node))
          return function(*operation, node);
        return product(node);
      }

    private:
      static std::string
      number(const ex &value_of_it)
      {
        std::ostringstream text;
        text.precision(10);
        text << value(value_of_it);
        return text.str();
      }

      std::string
      sum(const ex &node, const ex &divisor) const
      {
        std::vector<std::string> terms;
        for (const ex &term : node)
          terms.push_back((*this)(term / divisor));
        // Positive terms first, and plain numbers last among their kind.
        const auto rank = [](const std::string &term) {
          return std::tuple(
            term[0] == '-', term.find_first_not_of("-+.e0123456789") == std::string::npos, term);
        };
        std::sort(terms.begin(), terms.end(), [&](const auto &a, const auto &b) {
          return rank(a) < rank(b);
        });
        std::string text = terms[0];
        for (std::size_t i = 1; i < terms.size(); ++i)
          text += terms[i][0] == '-' ? " - " + terms[i].substr(1) : " + " + terms[i];
        return text;
      }

      std::string
      product(const ex &node) const
      {
        ex                       factor = 1;
        std::vector<std::string> factors;
        for (const ex &operand : is_a<GiNaC::mul>(node) ?
                                   GiNaC::exvector(node.begin(), node.end()) :
                                   GiNaC::exvector{node})
          {
            const bool is_power = is_a<GiNaC::power>(operand);
            const ex   base     = is_power ? operand.op(0) : operand,
                     exponent   = is_power ? operand.op(1) : 1;
            if (is_a<GiNaC::numeric>(base))
              {
                factor *= operand;
                continue;
              }
            // GiNaC moves factors out of a sum as it likes, so they are put back in one way.
            const ex scale = is_a<GiNaC::add>(base) && exponent.info(GiNaC::info_flags::integer) ?
                               numerical_factor(base) :
                               1;
            factor *= GiNaC::pow(scale, exponent);
            factors.push_back(
              (is_a<GiNaC::add>(base) ? '(' + sum(base, scale) + ')' : (*this)(base)) +
              (is_power ? '^' + number(exponent) : ""));
          }
        std::sort(factors.begin(), factors.end());
        std::string text = number(factor);
        if (!factors.empty())
          text = text == "1" ? "" : text == "-1" ? "-" : text + '*';
        for (std::size_t i = 0; i < factors.size(); ++i)
          text += (i == 0 ? "" : "*") + factors[i];
        return text;
      }

      /// "height_x", or for a table "g'(c)" or "g_12(c, T)".
      std::string
      numeric_function(const Lookup &lookup, const ex &node) const
      {
        const TableFunction *table = lookup.table();
        std::string          marks;
        for (unsigned int a = 0; a < lookup.orders.size(); ++a)
          marks.append(lookup.orders[a],
                       table == nullptr        ? "xyzt"[a] :
                       table->n_arguments == 1 ? '\'' :
                                                 "1234"[a]);
        const std::string name =
          lookup.name + (marks.empty() || marks[0] == '\'' ? "" : "_") + marks;
        return table == nullptr ?
                 name :
                 name + '(' + (*this)(node.op(0)) +
                   (table->n_arguments == 2 ? ", " + (*this)(node.op(1)) : "") + ')';
      }

      std::string
      function(const Operation operation, const ex &node) const
      {
        if (operation == Operation::identity)
          return '(' + (*this)(node.op(0)) + ')';
        const std::string name = function_names.at(int(operation) - int(Operation::sqrt));
        if (operation == Operation::less || operation == Operation::equal)
          return '(' + (*this)(node.op(0)) + name + (*this)(node.op(1)) + ')';

        std::string text = name + '(';
        for (unsigned int o = 0; o < n_operands(operation); ++o)
          text += (o == 0 ? "" : ", ") + (*this)(node.op(o));
        return text + ')';
      }

      const std::vector<std::string> &field_names;
    };
  } // namespace

  std::string
  formula_of(const Field &field, const std::vector<std::string> &field_names)
  {
    const std::optional<ex> expression = expression_of(field);
    if (!expression)
      return "a function written in C++";
    std::size_t n_nodes = 0;
    for (auto node = expression->preorder_begin(); node != expression->preorder_end(); ++node)
      if (++n_nodes > max_nodes)
        return "a long formula, from " + field.origin();
    return Printer(field_names)(*expression);
  }
} // namespace lbrfd
