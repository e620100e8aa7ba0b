#pragma once

#include <lbrfd/output/report/field_image.h>
#include <lbrfd/space/function_space.h>

#include <deque>

namespace lbrfd
{
  /// Samples fields at the pixels of a picture: a line in 1D, and in 3D three
  /// cuts through the middle.
  class Raster
  {
  public:
    /// The pictures get fewer pixels if there are to be many of them.
    explicit Raster(const FunctionSpace &space, std::size_t n_pictures = 1);

    /// In 3D this is the cut at mid height.
    FieldImage
    operator()(const Vector &u, const std::string &name, const std::string &caption) const;

    /// That picture first. The other cuts are no stills.
    std::vector<FieldImage>
    all_cuts(const Vector &u, const std::string &name, const std::string &caption) const;

  private:
    /// A pixel's value is linear in the values at a few points of a cell.
    struct Pixel
    {
      unsigned int                 index;
      unsigned int                 cell; ///< among those of its cut
      std::array<std::uint16_t, 4> points;
      std::array<float, 4>         weights;
    };

    struct Cut
    {
      /// The directions to the right, upwards, and across the plane at the given height.
      std::array<unsigned int, 3> directions;
      double                      height;

      FieldImage                frame;
      std::vector<unsigned int> cells;
      std::deque<Pixel>         pixels;
    };

    /// Finds the pixels whose centres lie in a simplex of the points of the cut's last cell.
    void
    add_simplex(Cut                             &cut,
                const std::vector<unsigned int> &simplex,
                const Eigen::Ref<const Matrix>  &points) const;

    FieldImage
    picture(const Cut         &cut,
            const Vector      &u,
            const std::string &name,
            const std::string &caption) const;

    const FunctionSpace &space;
    Matrix               basis;
    std::vector<Cut>     cuts;
  };
} // namespace lbrfd
