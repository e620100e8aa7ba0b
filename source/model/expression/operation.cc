#include <lbrfd/model/expression/operation.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

// glibc has vector forms of its functions in libmvec, but declares them only under -ffast-math.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define LBRFD_VECTOR_FORM noexcept __attribute__((simd("notinbranch")))
#define LBRFD_FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default"), flatten))
extern "C"
{
  double
  exp(double) LBRFD_VECTOR_FORM;
  double
  log(double) LBRFD_VECTOR_FORM;
  double
  sin(double) LBRFD_VECTOR_FORM;
  double
  cos(double) LBRFD_VECTOR_FORM;
  double
  pow(double, double) LBRFD_VECTOR_FORM;
#if __GLIBC_PREREQ(2, 35)
  double
  tanh(double) LBRFD_VECTOR_FORM;
  double
  atan2(double, double) LBRFD_VECTOR_FORM;
#endif
}
#else
#define LBRFD_FOR_EACH_PROCESSOR
#endif

namespace lbrfd::symbolic
{
  namespace
  {

    /// Calls `visit` with the function that the operation stands for.
    template <typename Visitor>
    void
    dispatch(const Operation operation, const Visitor &visit)
    {
      using O = Operation;
      // clang-format off
      switch (operation)
        {
          case O::constant:
          case O::variable:
          case O::look_up:
          case O::identity: return visit([](double a) { return a; });
          case O::sqrt:     return visit([](double a) { return std::sqrt(a); });
          case O::exp:      return visit([](double a) { return std::exp(a); });
          case O::log:      return visit([](double a) { return std::log(a); });
          case O::sin:      return visit([](double a) { return std::sin(a); });
          case O::cos:      return visit([](double a) { return std::cos(a); });
          case O::tan:      return visit([](double a) { return std::tan(a); });
          case O::asin:     return visit([](double a) { return std::asin(a); });
          case O::acos:     return visit([](double a) { return std::acos(a); });
          case O::atan:     return visit([](double a) { return std::atan(a); });
          case O::sinh:     return visit([](double a) { return std::sinh(a); });
          case O::cosh:     return visit([](double a) { return std::cosh(a); });
          case O::tanh:     return visit([](double a) { return std::tanh(a); });
          case O::asinh:    return visit([](double a) { return std::asinh(a); });
          case O::acosh:    return visit([](double a) { return std::acosh(a); });
          case O::atanh:    return visit([](double a) { return std::atanh(a); });
          case O::erf:      return visit([](double a) { return std::erf(a); });
          case O::erfc:     return visit([](double a) { return std::erfc(a); });
          case O::floor:    return visit([](double a) { return std::floor(a); });
          case O::abs:      return visit([](double a) { return std::abs(a); });
          case O::sign:     return visit([](double a) { return a > 0 ? 1. : a < 0 ? -1. : a; });
          case O::add:      return visit([](double a, double b) { return a + b; });
          case O::subtract: return visit([](double a, double b) { return a - b; });
          case O::multiply: return visit([](double a, double b) { return a * b; });
          case O::divide:   return visit([](double a, double b) { return a / b; });
          case O::power:    return visit([](double a, double b) { return std::pow(a, b); });
          // Adding zero turns -0 into 0, so that the angle on the negative axis is always pi.
          case O::atan2:    return visit([](double a, double b) { return std::atan2(a + 0., b); });
          
          case O::min:
            return visit([](double a, double b) { return b < a || std::isnan(b) ? b : a; });
          case O::max:
            return visit([](double a, double b) { return b > a || std::isnan(b) ? b : a; });
          case O::less:
            return visit([](double a, double b) { return a < b ? 1. : a >= b ? 0. : NAN; });
          case O::equal:
            return visit(
              [](double a, double b) { return a == b ? 1. : std::islessgreater(a, b) ? 0. : NAN; });
          case O::select:
            return visit(
              [](double a, double b, double c) { return a == 0 ? c : std::isnan(a) ? a : b; });
          
          case O::product_plus:     return visit([](double a, double b, double c) { return a * b + c; });
          case O::product_minus:    return visit([](double a, double b, double c) { return a * b - c; });
          case O::minus_product:    return visit([](double a, double b, double c) { return c - a * b; });
          case O::product_times:    return visit([](double a, double b, double c) { return a * b * c; });
          case O::sum_plus:         return visit([](double a, double b, double c) { return a + b + c; });
          case O::sum_times:        return visit([](double a, double b, double c) { return (a + b) * c; });
          case O::difference_times: return visit([](double a, double b, double c) { return (a - b) * c; });
        }
      // clang-format on
    }

    template <typename Function>
    void
    fill(const std::size_t n_points, double *results, const Function &at)
    {
#pragma omp simd
      for (std::size_t i = 0; i < n_points; ++i)
        results[i] = at(i);
    }

    /// Calls `visit` with the operand as a function of the point, so that no loop has to branch.
    template <typename Visitor>
    void
    read(const Argument operand, const Visitor &visit)
    {
      if (operand.values != nullptr)
        visit([values = operand.values](const std::size_t i) { return values[i]; });
      else
        visit([uniform = operand.uniform](std::size_t) { return uniform; });
    }

    LBRFD_FOR_EACH_PROCESSOR void
    compute_block(const Operation                operation,
                  const std::array<Argument, 3> &operands,
                  const std::size_t              n,
                  double                        *results)
    {
      dispatch(operation, [&](const auto f) {
        if constexpr (std::is_invocable_v<decltype(f), double>)
          fill(n, results, [=, a = operands[0].values](std::size_t i) { return f(a[i]); });
        else
          read(operands[0], [&](const auto a) {
            read(operands[1], [&](const auto b) {
              if constexpr (std::is_invocable_v<decltype(f), double, double>)
                fill(n, results, [=](std::size_t i) { return f(a(i), b(i)); });
              else
                read(operands[2], [&](const auto c) {
                  fill(n, results, [=](std::size_t i) { return f(a(i), b(i), c(i)); });
                });
            });
          });
      });
    }
  } // namespace

  double
  compute(const Operation operation, const double a, const double b, const double c)
  {
    double result = 0;
    dispatch(operation, [&](const auto f) {
      if constexpr (std::is_invocable_v<decltype(f), double>)
        result = f(a);
      else if constexpr (std::is_invocable_v<decltype(f), double, double>)
        result = f(a, b);
      else
        result = f(a, b, c);
    });
    return result;
  }

  void
  compute(const Operation                operation,
          const std::array<Argument, 3> &operands,
          const std::size_t              n_points,
          double                        *results)
  {
    compute_block(operation, operands, n_points, results);
  }
} // namespace lbrfd::symbolic
