#include <lbrfd/model/expression/intervals.h>

#include <algorithm>

namespace lbrfd::symbolic
{
  namespace
  {
    /// Seven Gauss points integrate exp and tanh to 1e-9 over the first width of their argument, and a
    /// wave over the second. A tail weighs less, so there the width grows by this share of the distance.
    constexpr double tame_width = 2, tame_phase = 4, relief_in_tail = 0.5;

    /// exp(-36) is round-off beside 1.
    constexpr double faded_exponent = 36;

    /// The same rule copes with a divisor or a radicand that varies by the first factor. By the second,
    /// a divisor makes a peak.
    constexpr double tame_ratio = 4.5, peak_ratio = 100;

    constexpr unsigned int other_variables = 16;

    /// NaN comes from infinite bounds, and stands for no bound.
    Interval
    hull(const std::initializer_list<double> values)
    {
      if (std::any_of(values.begin(), values.end(), [](const double v) { return std::isnan(v); }))
        return {};
      return {std::min(values), std::max(values)};
    }

    double
    distance_from_zero(const Interval &a)
    {
      return std::max({a.lower, -a.upper, 0.});
    }

    Interval
    product(const Interval &a, const Interval &b)
    {
      const auto times = [](const double x, const double y) {
        return x == 0 || y == 0 ? 0 : x * y;
      };
      return hull({times(a.lower, b.lower),
                   times(a.lower, b.upper),
                   times(a.upper, b.lower),
                   times(a.upper, b.upper)});
    }

    Interval
    reciprocal(const Interval &a)
    {
      if (a.lower < 0 && a.upper > 0)
        return {};
      return hull({a.lower == 0 ? HUGE_VAL : 1 / a.lower, a.upper == 0 ? -HUGE_VAL : 1 / a.upper});
    }

    /// Of a function that is singular where its argument is 0.
    unsigned int
    roughness_of_root(const Interval &a)
    {
      const double least = distance_from_zero(a);
      // A divisor as large as exp(36) is the tail of a front or a peak.
      if (a.lower == a.upper || least > std::exp(faded_exponent))
        return 0;
      return least == 0 ? rough::pole : a.size() > tame_ratio * least ? rough::near_pole : 0;
    }

    unsigned int
    roughness_of_divisor(const Interval &a)
    {
      const unsigned int found = roughness_of_root(a);
      return found == rough::near_pole && a.size() > peak_ratio * distance_from_zero(a) ?
               found | rough::steep :
               found;
    }

    unsigned int
    roughness_of_exponent(const Interval &a)
    {
      const double distance = distance_from_zero(a);
      return distance < faded_exponent && a.width() > tame_width + relief_in_tail * distance ?
               rough::steep :
               0;
    }

    /// Of the cosine of `a` less a phase.
    Enclosure
    wave(const Interval &a, const double phase)
    {
      const double first = std::ceil((a.lower - phase) / M_PI),
                   last  = std::floor((a.upper - phase) / M_PI);
      Interval values{-1, 1};
      if (last <= first && std::isfinite(a.width()))
        {
          const double end = std::cos(a.upper - phase);
          values =
            hull({std::cos(a.lower - phase), end, last == first ? std::cos(first * M_PI) : end});
        }
      return {values, a.width() > tame_phase ? rough::steep : 0};
    }

    /// The bounds of an operation, and the roughness that it adds to that of its operands.
    Enclosure
    enclose_operation(const Operation operation,
                      const Interval &a,
                      const Interval &b,
                      const bool      are_same)
    {
      using O = Operation;
      const auto monotone =
        [&](const Interval &x, const double least = -HUGE_VAL, const double greatest = HUGE_VAL) {
          return hull({compute(operation, std::clamp(x.lower, least, greatest), 0, 0),
                       compute(operation, std::clamp(x.upper, least, greatest), 0, 0)});
        };
      const Interval     size{distance_from_zero(a), a.size()};
      const unsigned int kink_of_both = a.lower < b.upper && b.lower < a.upper ? rough::kink : 0;
      const auto         steps        = [](const Interval &values) {
        return Enclosure{values, values.lower == values.upper ? 0 : rough::jump};
      };
      switch (operation)
        {
          case O::identity:
            return {a};
          case O::sqrt:
          case O::log:
            return {monotone(a, 0), roughness_of_root(a)};
          case O::exp:
          case O::sinh:
          case O::tanh:
          case O::erf:
          case O::erfc:
            return {monotone(a), roughness_of_exponent(a)};
          case O::cosh:
            return {monotone(size), roughness_of_exponent(a)};
          case O::sin:
            return wave(a, M_PI_2);
          case O::cos:
            return wave(a, 0);
          case O::tan:
            {
              const Interval cosine = wave(a, 0);
              return {distance_from_zero(cosine) > 0 ? monotone(a) : Interval(),
                      roughness_of_divisor(cosine)};
            }
          case O::asin:
          case O::acos:
          case O::atanh:
            return {monotone(a, -1, 1), roughness_of_root({1 - size.upper, 1 - size.lower})};
          case O::acosh:
            return {monotone(a, 1), roughness_of_root({a.lower - 1, a.upper - 1})};
          case O::atan:
          case O::asinh:
            return {monotone(a), a.width() > tame_width * (1 + size.lower) ? rough::steep : 0};
          case O::floor:
          case O::sign:
            return steps(monotone(a));
          case O::abs:
            return {size, a.lower < 0 && a.upper > 0 ? rough::kink : 0};
          case O::add:
            return {hull({a.lower + b.lower, a.upper + b.upper})};
          case O::subtract:
            return {hull({a.lower - b.upper, a.upper - b.lower})};
          case O::multiply:
            return {are_same ? product(size, size) : product(a, b)};
          case O::divide:
            return {product(a, reciprocal(b)), roughness_of_divisor(b)};
          case O::power:
            {
              const Interval exponent =
                product(b, hull({std::log(size.lower), std::log(size.upper)}));
              const double greatest = std::exp(exponent.upper);
              const bool   is_polynomial =
                b.lower == b.upper && b.lower > 0 && b.lower == std::round(b.lower);
              return {{a.lower < 0 ? -greatest : std::exp(exponent.lower), greatest},
                      (is_polynomial ? 0 : roughness_of_root(a)) |
                        (is_polynomial || size.lower > 0 ? roughness_of_exponent(exponent) : 0)};
            }
          case O::atan2:
            if (a.lower < 0 && a.upper >= 0 && b.lower <= 0)
              return {{-M_PI, M_PI}, rough::jump};
            return {hull({compute(operation, a.lower, b.lower, 0),
                          compute(operation, a.lower, b.upper, 0),
                          compute(operation, a.upper, b.lower, 0),
                          compute(operation, a.upper, b.upper, 0)}),
                    roughness_of_root({std::hypot(size.lower, distance_from_zero(b)),
                                       std::hypot(a.size(), b.size())})};
          case O::min:
            return {{std::min(a.lower, b.lower), std::min(a.upper, b.upper)}, kink_of_both};
          case O::max:
            return {{std::max(a.lower, b.lower), std::max(a.upper, b.upper)}, kink_of_both};
          case O::less:
            return steps({a.upper < b.lower ? 1. : 0., a.lower < b.upper ? 1. : 0.});
          case O::equal:
            return steps({a.lower == b.upper && a.upper == b.lower ? 1. : 0.,
                          a.lower <= b.upper && b.lower <= a.upper ? 1. : 0.});
          default:
            return {};
        }
    }

    /// Joins what one operation does with what its operands bring.
    EnclosedStep
    enclose_step(const Operation     operation,
                 const EnclosedStep &a,
                 const EnclosedStep &b,
                 const unsigned int  directions)
    {
      const bool         is_binary = n_operands(operation) == 2;
      EnclosedStep       result{enclose_operation(operation, a, b, &a == &b),
                          a.directions | (is_binary ? b.directions : 0)};
      const unsigned int cause = operation == Operation::divide ? b.directions : result.directions;
      if ((cause & ~directions) != 0)
        result.roughness = 0;

      // What is constant, such as a condition that is decided, hides the roughness within it.
      const bool is_flat   = result.lower == result.upper;
      const bool is_choice = operation == Operation::min || operation == Operation::max;
      const auto counts    = [&](const Interval &own, const Interval &other) {
        return !is_flat && (!is_choice || (operation == Operation::min ? own.lower <= other.upper :
                                                                            own.upper >= other.lower));
      };
      result.roughness = is_flat ? 0 :
                                   result.roughness | (counts(a, b) ? a.roughness : 0) |
                                     (is_binary && counts(b, a) ? b.roughness : 0);
      return result;
    }

    EnclosedStep
    enclose_choice(const EnclosedStep &condition, const EnclosedStep &a, const EnclosedStep &b)
    {
      EnclosedStep result = condition.size() == 0 ? b : a;
      if (condition.size() > 0 && distance_from_zero(condition) == 0)
        result = {{hull({a.lower, a.upper, b.lower, b.upper}),
                   condition.roughness | a.roughness | b.roughness}};
      result.directions = condition.directions | a.directions | b.directions;
      return result;
    }

    EnclosedStep
    enclose_variable(const Variable variable, const Box &box)
    {
      const auto index = static_cast<unsigned int>(variable);
      return {{index < box.size() ? box[index] : Interval()},
              variable <= Variable::t ? 1U << index : other_variables};
    }
  } // namespace

  void
  enclose_steps(std::vector<EnclosedStep> &found,
                const Computation         &computation,
                const Box                 &box,
                const unsigned int         directions)
  {
    using O = Operation;
    found.assign(computation.steps.size(), {});
    for (std::size_t s = 0; s < found.size(); ++s)
      {
        const Step         &step = computation.steps[s];
        const EnclosedStep &a = found[step.operands[0]], &b = found[step.operands[1]],
                           &c = found[step.operands[2]];
        const auto of = [&](const O operation, const EnclosedStep &x, const EnclosedStep &y) {
          return enclose_step(operation, x, y, directions);
        };
        found[s] = [&]() -> EnclosedStep {
          switch (step.operation)
            {
              case O::constant:
                return {{{step.constant, step.constant}}};
              case O::variable:
                return enclose_variable(step.variable, box);
              case O::select:
                return enclose_choice(a, b, c);
              case O::look_up:
                {
                  const EnclosedStep &d = found[step.operands[3]];
                  EnclosedStep data{step.lookup.function->bounds({a, b, c, d}, step.lookup.orders),
                                    a.directions | b.directions | c.directions | d.directions};
                  data.roughness = ((data.directions & ~directions) == 0 ? data.roughness : 0) |
                                   a.roughness | b.roughness;
                  return data;
                }
              case O::product_plus:
                return of(O::add, of(O::multiply, a, b), c);
              case O::product_minus:
                return of(O::subtract, of(O::multiply, a, b), c);
              case O::minus_product:
                return of(O::subtract, c, of(O::multiply, a, b));
              case O::product_times:
                return of(O::multiply, of(O::multiply, a, b), c);
              case O::sum_plus:
                return of(O::add, of(O::add, a, b), c);
              case O::sum_times:
                return of(O::multiply, of(O::add, a, b), c);
              case O::difference_times:
                return of(O::multiply, of(O::subtract, a, b), c);
              default:
                return of(step.operation, a, b);
            }
        }();
      }
  }
} // namespace lbrfd::symbolic
