#include <lbrfd/output/raster.h>

#include <Eigen/LU>
#include <boost/format.hpp>

namespace lbrfd
{
  Raster::Raster(const FunctionSpace &space)
    : space(space)
    , frame{"", 1, 1, {0, 0}, {1, 1}, {}}
  {
    const unsigned int dim        = space.dimension;
    const double       resolution = dim == 1 ? 800 : 320;

    // Pieces about three pixels wide, on which the field is taken as linear.
    const double     cells_across = std::pow(space.layout.n_global_cells(), 1. / dim);
    const double     n_pieces     = std::clamp(std::ceil(resolution / cells_across /
                                                 (dim == 1 ? 1 :
                                                          dim == 2 ? 3 :
                                                                     12)),
                                       1.,
                                       dim == 1 ? 800. :
                                               dim == 2 ? 32. :
                                                          8.);
    const CoarseMesh lattice      = make_lattice(dim, space.simplex, std::lround(n_pieces));
    basis                         = space.basis_at(lattice.vertices).values;
    const Matrix points           = space.map_points(lattice.vertices);

    Coordinates lower{}, upper{};
    for (unsigned int d = 0; d < dim; ++d)
      {
        lower[d] = space.layout.ranks.min(points.size() > 0 ? points.col(d).minCoeff() : HUGE_VAL);
        upper[d] = space.layout.ranks.max(points.size() > 0 ? points.col(d).maxCoeff() : -HUGE_VAL);
      }
    height                  = (lower[2] + upper[2]) / 2;
    const double pixel_size = std::max(upper[0] - lower[0], upper[1] - lower[1]) / resolution;
    for (unsigned int d = 0; d < std::min(dim, 2U); ++d)
      {
        frame.lower[d] = lower[d];
        frame.upper[d] = upper[d];
        (d == 0 ? frame.nx : frame.ny) =
          std::max(32L, std::lround((upper[d] - lower[d]) / pixel_size));
      }

    std::vector<std::vector<unsigned int>> simplices = lattice.cells;
    if (!space.simplex)
      {
        simplices.clear();
        for (const std::vector<unsigned int> &piece : lattice.cells)
          for (std::vector<unsigned int> &simplex : simplices_of_hypercube(dim))
            {
              for (unsigned int &vertex : simplex)
                vertex = piece[vertex];
              simplices.push_back(simplex);
            }
      }
    for (unsigned int cell = 0; cell < space.layout.n_owned_cells(); ++cell)
      for (const std::vector<unsigned int> &simplex : simplices)
        add_simplex(cell, simplex, points.middleRows(cell * basis.rows(), basis.rows()));
  }

  void
  Raster::add_simplex(const unsigned int               cell,
                      const std::vector<unsigned int> &simplex,
                      const Eigen::Ref<const Matrix>  &points)
  {
    // The corners in units of pixels, whose centres are the whole numbers at the height 0.
    const unsigned int   dim = space.dimension;
    const Eigen::Array2d n_pixels(frame.nx, frame.ny);
    Eigen::Matrix4d      corners = Eigen::Matrix4d::Identity();
    corners.row(0).setOnes();
    for (unsigned int v = 0; v <= dim; ++v)
      for (unsigned int d = 0; d < dim; ++d)
        corners(d + 1, v) = d == 2 ? points(simplex[v], d) - height :
                                     (points(simplex[v], d) - frame.lower[d]) /
                                         (frame.upper[d] - frame.lower[d]) * n_pixels[d] -
                                       0.5;

    const Eigen::Array4d low  = corners.leftCols(dim + 1).rowwise().minCoeff(),
                         high = corners.leftCols(dim + 1).rowwise().maxCoeff();
    if (low[3] > 0 || high[3] < 0)
      return;
    const Eigen::Array2i first = (low.segment<2>(1) - 1e-6).ceil().max(0).cast<int>(),
                         last  = (high.segment<2>(1) + 1e-6).floor().min(n_pixels - 1).cast<int>();

    const Eigen::Matrix4d to_weights = corners.inverse();
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        if (const Eigen::Vector4d weights = to_weights * Eigen::Vector4d(1, i, j, 0);
            weights.minCoeff() >= -1e-6)
          {
            Pixel &pixel = pixels.emplace_back(Pixel{i + j * frame.nx, cell, {}, {}});
            std::copy(simplex.begin(), simplex.end(), pixel.points.begin());
            std::copy_n(weights.begin(), dim + 1, pixel.weights.begin());
          }
  }

  FieldImage
  Raster::operator()(const double time, const Vector &u) const
  {
    const Matrix    values = basis * space.layout.by_cell(u).leftCols(space.layout.n_owned_cells());
    Eigen::Array2Xd sums   = Eigen::Array2Xd::Zero(2, frame.nx * frame.ny);
    const unsigned int n_corners = space.dimension + 1;
    for (const Pixel &pixel : pixels)
      {
        double value = 0, weight = 0;
        for (unsigned int v = 0; v < n_corners; ++v)
          {
            value += pixel.weights[v] * values(pixel.points[v], pixel.cell);
            weight += pixel.weights[v];
          }
        sums(0, pixel.index) += value;
        sums(1, pixel.index) += weight;
      }
    space.layout.ranks.sum(sums.data(), sums.size());

    // Outside the domain this is 0 / 0.
    FieldImage image = frame;
    image.values.resize(sums.cols());
    Eigen::Map<Array>(image.values.data(), sums.cols()) = sums.row(0) / sums.row(1);
    image.caption                                       = (boost::format("t = %.6g") % time).str();
    if (space.dimension == 3)
      image.caption += (boost::format(", z = %.6g") % height).str();
    return image;
  }
} // namespace lbrfd
