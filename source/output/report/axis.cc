#include <lbrfd/output/report/axis.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace lbrfd::report
{
  namespace
  {
    /// The least of 1, 2 or 5 times a power of ten that is not below the value.
    double
    round_step(const double value)
    {
      const double power = std::pow(10., std::floor(std::log10(value)));
      for (const double factor : {1, 2, 5})
        if (factor * power >= value * (1 - 1e-9))
          return factor * power;
      return 10 * power;
    }

    /// The number with the fewest digits that lies in or close to the range.
    double
    roundest_near(const Range &range)
    {
      const double length = range.upper - range.lower;
      const double middle = range.lower + length / 2;
      for (int n_digits = 1;; ++n_digits)
        if (const double value = parse_number(general(middle, n_digits));
            std::abs(value - middle) <= 2 * length)
          return value;
    }

    std::string
    tick_label(const double value, const bool with_exponent)
    {
      if (value == 0)
        return "0";
      if (!with_exponent)
        return general(value);
      const std::string text = scientific(value, 5);
      const std::size_t e    = text.find('e');
      return general(parse_number(text.substr(0, e))) + 'e' +
             std::to_string(std::stoi(text.substr(e + 1)));
    }

    std::string
    superscript(const int number)
    {
      constexpr std::array digits = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
      std::string          text;
      for (const char character : std::to_string(number))
        text += character == '-' ? "⁻" : digits.at(character - '0');
      return text;
    }

    bool
    needs_exponent(const double magnitude)
    {
      return magnitude < 2e-3 || magnitude >= 1e5;
    }
  } // namespace

  bool
  is_drawable(const double value, const Scale scale)
  {
    return std::abs(value) < 1e270 && (scale == Scale::linear || value > 1e-270);
  }

  void
  Range::include(const double value)
  {
    lower = std::min(lower, value);
    upper = std::max(upper, value);
  }

  bool
  Range::empty() const
  {
    return lower > upper;
  }

  Range
  Range::padded(const double fraction, const Scale scale) const
  {
    if (empty())
      return *this;
    if (scale == Scale::linear)
      return {lower - fraction * (upper - lower), upper + fraction * (upper - lower)};
    const double factor = std::exp(fraction * (std::log(upper) - std::log(lower)));
    return {lower / factor, upper * factor};
  }

  Axis::Axis(const Range &values, const Scale scale, const unsigned int max_ticks)
    : range(values.empty() ? Range{1, 1} : values)
    , scale(scale)
  {
    if (range.upper - range.lower < 1e-300)
      {
        const double margin = std::abs(range.lower) < 1e-290 ? 1 : std::abs(range.lower) / 10;
        range               = {range.lower - margin, range.upper + margin};
      }

    if (scale == Scale::logarithmic && range.upper > 5 * range.lower)
      add_logarithmic_ticks(max_ticks);
    else
      add_linear_ticks(max_ticks);
  }

  void
  Axis::add_linear_ticks(const unsigned int max_ticks)
  {
    const double length = range.upper - range.lower;
    if (length < 1e-3 * std::abs(range.lower))
      offset = roundest_near(range);

    const double lower = range.lower - offset, upper = range.upper - offset;
    const double step = round_step(length / (max_ticks - 1));
    if (const double size = std::max(-lower, upper); needs_exponent(size))
      exponent = 3 * int(std::floor(std::log10(size) / 3));
    for (long i = std::lround(std::ceil(lower / step - 1e-9)); i <= upper / step + 1e-9; ++i)
      // A step below the spacing of doubles would put several labels in one place.
      if (marks.empty() || offset + i * step > marks.back().value)
        marks.push_back({offset + i * step, tick_label(i * step / std::pow(10., exponent), false)});
  }

  void
  Axis::add_logarithmic_ticks(const unsigned int max_ticks)
  {
    const double lower = std::log10(range.lower), upper = std::log10(range.upper);
    const int    stride = std::lround(round_step(std::max(1., (upper - lower) / (max_ticks - 1))));
    const bool   with_exponent = range.lower < 2e-4 || range.upper >= 1e5;
    const int    last_factor   = upper - lower < 2.3 ? 5 : 1;

    for (int power = stride * std::floor(lower / stride); power <= upper; power += stride)
      for (const int factor : {1, 2, 5})
        if (const double value = factor * std::pow(10., power);
            factor <= last_factor && value >= range.lower && value <= range.upper)
          marks.push_back({value, tick_label(value, with_exponent)});
  }

  double
  Axis::fraction(const double value) const
  {
    if (scale == Scale::linear || range.upper < 1.001 * range.lower)
      return (value - range.lower) / (range.upper - range.lower);
    const double lower = std::log(range.lower);
    return (std::log(value) - lower) / (std::log(range.upper) - lower);
  }

  const std::vector<Axis::Tick> &
  Axis::ticks() const
  {
    return marks;
  }

  std::string
  Axis::title(const std::string &name) const
  {
    std::string shifted =
      offset == 0 ? name :
                    name + (offset > 0 ? " \u2212 " : " + ") + full_precision(std::abs(offset));
    if (exponent == 0)
      return shifted;
    return (offset == 0 ? shifted : '(' + shifted + ')') + " / 10" + superscript(exponent);
  }
} // namespace lbrfd::report
