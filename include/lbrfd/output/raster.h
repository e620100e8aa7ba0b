#pragma once

#include <lbrfd/output/report/field_image.h>
#include <lbrfd/space/function_space.h>

#include <deque>

namespace lbrfd
{
  /// Samples fields at the pixels of a picture: a line in 1D, and the plane of mid height in 3D.
  class Raster
  {
  public:
    explicit Raster(const FunctionSpace &space);

    FieldImage
    operator()(double time, const Vector &u) const;

  private:
    /// Finds the pixels whose centres lie in a simplex of the points of one cell.
    void
    add_simplex(unsigned int                     cell,
                const std::vector<unsigned int> &simplex,
                const Eigen::Ref<const Matrix>  &points);

    /// A pixel's value is linear in the values at a few points of a cell.
    struct Pixel
    {
      unsigned int                 index;
      unsigned int                 cell;
      std::array<std::uint16_t, 4> points;
      std::array<float, 4>         weights;
    };

    const FunctionSpace &space;
    FieldImage           frame;
    double               height = 0;
    Matrix               basis;
    std::deque<Pixel>    pixels;
  };
} // namespace lbrfd
