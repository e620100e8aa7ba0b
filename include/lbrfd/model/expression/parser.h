#pragma once

#include <lbrfd/model/expression/scanner.h>
#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/expression/vocabulary.h>

namespace lbrfd::symbolic
{
  /**
   * Reads expressions by recursive descent. From the loosest binding to the tightest, the
   * operators are `? :`, `||`, `&&`, comparisons, `+ -`, `* /`, the prefixes `+ - !`, and `^`.
   */
  class Parser
  {
  public:
    Parser(Scanner &scanner, Vocabulary vocabulary);

    /// Reads an expression, and stops at the first token that cannot continue it.
    ex
    expression();

    /// Reads an expression with a finite value.
    ex
    finite_expression();

    /// Whether an index with its range comes next, as in j = 1..12.
    bool
    is_at_range() const;

    /// Reads that and the sign after it, and then calls `read` once for each value, from the same place. If the range is empty, the text
    /// is read once and `read` is told that it does not count.
    void
    for_each_in_range(const std::string &sign, const std::function<void(bool counts)> &read);

    /// Fails unless the text is used up.
    void
    finish() const;

  private:
    ex
    disjunction();

    ex
    conjunction();

    ex
    comparison();

    ex
    sum();

    ex
    product();

    ex
    signed_power();

    ex
    primary();

    ex
    number(const Token &token) const;

    ex
    function_call(const Token &name);

    /// sum(j = 1..12, ...), or the same with product, min or max.
    ex
    function_of_range(const Token &name);

    /// eta[j], eta[j]_x or eta_x[j], after the bracket.
    ex
    member(Token name);

    int
    whole_number();

    /// Reads by `rule` what matters only where `condition` is not zero.
    ex
    branch(const ex &condition, ex (Parser::*rule)());

    /// Reads by `rule`, one level deeper.
    ex nested(ex (Parser::*rule)());

    /// Fails if the result of an operation on constants is not finite, as for 1/0 or sqrt(-1).
    ex
    checked(const ex &result, const Token &token) const;

    void
    expect(const std::string &sign);

    [[noreturn]] void
    fail_on_next(const std::string &expected) const;

    Scanner     &scanner;
    Vocabulary   vocabulary;
    unsigned int depth = 0, n_repeats = 0;

    /// False within a branch that is known not to be taken.
    bool is_reached = true;
  };

  /// The expression that is the whole text.
  ex
  parse(const Text &text, const Vocabulary &vocabulary);
} // namespace lbrfd::symbolic
