#include <lbrfd/mesh/gmsh/position.h>

#include <iomanip>
#include <sstream>

namespace lbrfd::msh
{
  std::string
  to_text(const Position &x, const double size)
  {
    // A stream's usual 6 digits, or as many as show a thousandth of the size.
    int digits = 6;
    while (digits < std::numeric_limits<double>::digits10 &&
           length(x) > size * std::pow(10., digits - 3))
      ++digits;
    std::ostringstream text;
    text << std::setprecision(digits) << '(' << x[0] << ", " << x[1] << ", " << x[2] << ')';
    return text.str();
  }
} // namespace lbrfd::msh
