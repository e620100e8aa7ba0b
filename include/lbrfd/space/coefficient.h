#pragma once

#include <lbrfd/model/variables.h>
#include <lbrfd/space/local_values.h>

#include <functional>

namespace lbrfd
{
  /// The coefficient of a Laplacian. It may jump across a face, where each side has its own value.
  class Coefficient
  {
  public:
    explicit Coefficient(const FieldPointer &field);

    /// sqrt |a b|
    static Coefficient
    geometric_mean(const FieldPointer &a, const FieldPointer &b);

    Array
    operator()(const QuadraturePoints &points, const Arguments &arguments) const;

    /// The limit from within the cell on one side, whatever the formula gives on the face itself.
    Array
    on_side(const FacePoints &face, unsigned int side, Arguments arguments) const;

    /**
     * Twice the weight w of each side in the averages of a face: w_0 = c_1 / (c_0 + c_1), which
     * makes the mean of c harmonic (Ern, Stephansen and Zunino, 2009). Both sides take the same
     * arguments, so that a jump of u alone leaves the weights at 1/2.
     */
    std::array<Array, 2>
    doubled_weights(const FacePoints &face, const Arguments &arguments) const;

    /// What it reads of the solution.
    Variables solution_variables;

    bool varies_in_space;

  private:
    std::function<Array(const QuadraturePoints &, const Arguments &)> function;
  };
} // namespace lbrfd
