#pragma once

#include <limits>
#include <string>
#include <vector>

namespace lbrfd::report
{
  enum class Scale
  {
    linear,
    logarithmic
  };

  /// Whether a value has a place on such an axis. NaN has none, nor a number near overflow.
  bool
  is_drawable(double value, Scale scale);

  /// The smallest interval around some values; empty at first.
  struct Range
  {
    double lower = std::numeric_limits<double>::infinity();
    double upper = -std::numeric_limits<double>::infinity();

    void
    include(double value);

    bool
    empty() const;

    /// Wider at each end by this fraction of its length.
    Range
    padded(double fraction, Scale scale) const;
  };

  /// Maps a range to [0, 1], and finds round numbers in it to label.
  class Axis
  {
  public:
    struct Tick
    {
      double value;

      /// Such as "0.25" or "2e-7".
      std::string label;
    };

    /// An empty range, or a single value, is widened.
    Axis(const Range &range, Scale scale, unsigned int max_ticks);

    /// 0 at the lower end, 1 at the upper.
    double
    fraction(double value) const;

    const std::vector<Tick> &
    ticks() const;

    /// The name of the quantity. If the values differ only in late digits, the ticks show their
    /// distance from a round number, and the title becomes, say, "mass − 0.5". Very small or large values
    /// leave their power of ten to it, as in "x / 10⁻⁹".
    std::string
    title(const std::string &name) const;

  private:
    void
    add_linear_ticks(unsigned int max_ticks);

    void
    add_logarithmic_ticks(unsigned int max_ticks);

    Range             range;
    Scale             scale;
    double            offset   = 0;
    int               exponent = 0;
    std::vector<Tick> marks;
  };
} // namespace lbrfd::report
