#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/text/names.h>
#include <lbrfd/model/text/terms_from_text.h>

#include <boost/algorithm/string/join.hpp>

namespace lbrfd::symbolic
{
  namespace
  {
    /// Whether the first token opens a bracket that has a comma of its own.
    bool
    is_bracketed_list(const Text &text)
    {
      Scanner scanner(text);
      for (int depth = scanner.accept("(") ? 1 : 0; depth > 0 && scanner.peek().kind != Token::end;)
        if (const std::string sign = scanner.next().text; sign == "," && depth == 1)
          return true;
        else
          depth += sign == "(" ? 1 : sign == ")" ? -1 : 0;
      return false;
    }

    bool
    has_any(const ex &expression, const Variables &variables)
    {
      return std::any_of(variables.begin(), variables.end(), [&](const Variable variable) {
        return expression.has(symbol(variable));
      });
    }

    bool
    is_linear_in(const ex &expression, const Variables &variables)
    {
      if (!has_any(expression, variables) || as_variable(expression))
        return true;
      const auto has       = [&](const ex &operand) { return has_any(operand, variables); };
      const bool passes_on = GiNaC::is_a<GiNaC::add>(expression) ||
                             (GiNaC::is_a<GiNaC::mul>(expression) &&
                              std::count_if(expression.begin(), expression.end(), has) == 1) ||
                             (as_call(expression) == Operation::select && !has(expression.op(0)));
      return passes_on && std::all_of(expression.begin(), expression.end(), [&](const ex &operand) {
               return is_linear_in(operand, variables);
             });
    }

    void
    read_cross_mobilities_of(Model             &model,
                             const unsigned int w,
                             const Text        &text,
                             const Vocabulary  &vocabulary)
    {
      const std::vector<std::string> names = model.names();
      ModelField                    &field = model.fields[w];
      Scanner                        scanner(text);
      Parser                         parser(scanner, vocabulary);
      while (scanner.peek().kind != Token::end)
        {
          const Token        name = scanner.next();
          const unsigned int other =
            std::find(names.begin(), names.end(), name.text) - names.begin();
          if (name.kind != Token::name || !(scanner.accept(":") || scanner.accept("=")))
            scanner.fail(name, "expected another field, a colon and a mobility, such as b: 0.3");
          if (other == names.size())
            scanner.fail(name,
                         "there is no field '" + name.text +
                           "'; the model has: " + boost::join(names, ", "));
          if (other == w)
            scanner.fail(name, "the own mobility of " + field.name + " has the key Mobility");
          if (field.dynamics == Dynamics::equilibrium ||
              model.fields[other].dynamics != field.dynamics)
            scanner.fail(
              name,
              "a cross mobility joins two conserved fields or two nonconserved ones, and " +
                field.name + " and " + name.text + " are not such a pair");
          if (!field.cross_mobilities.emplace(other, make_field(parser.expression(), text.origin))
                 .second)
            scanner.fail(name, "'" + name.text + "' is named twice");
          if (scanner.is_decimal_comma(scanner.peek()) ||
              !(scanner.accept(";") || scanner.accept(",")))
            parser.finish();
        }
    }
  } // namespace

  std::vector<FieldPointer>
  read_current(const Text        &text,
               const Vocabulary  &vocabulary,
               const unsigned int dim,
               const unsigned int random_stream)
  {
    if (is_left_out(text))
      return {};
    Scanner     scanner(text);
    Parser      parser(scanner, vocabulary);
    const Token first        = scanner.peek();
    const bool  has_brackets = is_bracketed_list(text) && scanner.accept("(");

    std::vector<FieldPointer> current;
    do
      current.push_back(
        make_field(with_random_stream(parser.expression(), random_stream), text.origin));
    while (scanner.accept(",") || scanner.accept(";"));
    if (has_brackets && !scanner.accept(")"))
      scanner.fail(scanner.peek(), "expected ')'");
    parser.finish();

    const bool is_zero = std::all_of(current.begin(), current.end(), std::mem_fn(&Field::is_zero));
    if (current.size() != dim && !(is_zero && current.size() == 1))
      scanner.fail(first,
                   "a current needs " + std::to_string(dim) +
                     " component(s) between commas, but this has " +
                     std::to_string(current.size()) + ". A number takes no decimal comma");
    return is_zero ? std::vector<FieldPointer>() : current;
  }

  void
  read_seeds(Model &model, const unsigned int w, const Text &text, const Vocabulary &vocabulary)
  {
    if (is_left_out(text))
      return;
    if (model.fields[w].dynamics == Dynamics::equilibrium)
      throw InputError(text.origin + ": " + model.fields[w].name +
                       " is in equilibrium, so its equation gives its value at all times");
    Scanner    scanner(text);
    Parser     parser(scanner, vocabulary);
    const auto read_seed = [&](const bool counts) {
      const Token first = scanner.peek();
      const ex    time  = parser.finite_expression();
      if (!is_constant(time) || !scanner.accept(":"))
        scanner.fail(first,
                     "expected a time, a colon and the field's new value, such as 10: max(" +
                       model.fields[w].name + ", exp(-x^2))");
      if (counts && !(value(time) > 0))
        scanner.fail(first,
                     "the time must be positive. A seed at the start belongs in Initial value");
      if (const ex new_value = parser.finite_expression(); counts)
        model.seeds.push_back({value(time), w, make_field(new_value, text.origin)});
    };
    while (scanner.peek().kind != Token::end)
      {
        if (parser.is_at_range())
          parser.for_each_in_range(":", read_seed);
        else
          read_seed(true);
        if (!scanner.accept(";"))
          parser.finish();
      }
    std::stable_sort(model.seeds.begin(), model.seeds.end(), [](const Seed &a, const Seed &b) {
      return a.time < b.time;
    });
  }

  void
  read_cross_mobilities(Model                                         &model,
                        const ModelText                               &text,
                        const std::function<Vocabulary(unsigned int)> &vocabulary_of)
  {
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      if (const Text &entry = text.fields[w].cross_mobility; !is_left_out(entry))
        read_cross_mobilities_of(model, w, entry, vocabulary_of(w));
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      for (const auto &[other, mobility] : model.fields[w].cross_mobilities)
        model.fields[other].cross_mobilities.try_emplace(w, mobility);
  }

  void
  set_source(Model &model, const unsigned int w, const ex &source, const std::string &origin)
  {
    ModelField     &field = model.fields[w];
    const Variables rates = rate_variables(model.fields.size());
    if (!is_linear_in(source, rates))
      throw InputError(origin + ": a rate may appear only linearly, as in 0.5*" +
                       model.fields.back().name + "_t, and its factor may depend on the fields");

    GiNaC::exmap zeros;
    for (unsigned int other = 0; other < rates.size(); ++other)
      if (source.has(symbol(rates[other])))
        {
          const ModelField &moving = model.fields[other];
          if (moving.dynamics == Dynamics::equilibrium)
            throw InputError(origin + ": " + moving.name +
                             " is in equilibrium, so no equation gives its rate " + moving.name +
                             "_t; change its Dynamics");
          if (model.is_plate())
            throw InputError(
              origin +
              ": the source of a plate or a beam cannot read its rate. Its damping is 1/Mobility");
          field.rates[other] = make_field(differentiate(source, rates[other], origin), origin);
          zeros[symbol(rates[other])] = 0;
        }
    field.source = make_field(zeros.empty() ? source : substitute(source, zeros, origin), origin);
  }
} // namespace lbrfd::symbolic
