#include <lbrfd/output/raster.h>

#include <Eigen/LU>
#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// By dimension: the pixels across a picture, those across a piece of a cell on which the field
    /// is taken as linear, and the most pieces across a cell.
    constexpr std::array<double, 3> pixels_across = {800, 320, 240}, pixels_per_piece = {1, 3, 9},
                                    most_pieces = {800, 32, 8};

    /// All pictures of a run stay in memory, and these take 48 MB.
    constexpr double pixels_of_a_run = 6e6;

    /// Even a thin domain gets so many across.
    constexpr double fewest_pixels = 32;

  } // namespace

  Raster::Raster(const FunctionSpace &space, const std::size_t n_pictures)
    : space(space)
  {
    const unsigned int dim = space.dimension, n_cuts = dim == 3 ? 3 : 1;
    const double       resolution =
      std::min(pixels_across[dim - 1],
               dim == 1 ? HUGE_VAL : std::floor(std::sqrt(pixels_of_a_run / n_pictures / n_cuts)));
    const double cells_across = std::pow(space.layout.n_global_cells(), 1. / dim);
    const double n_pieces     = std::clamp(
      std::ceil(resolution / cells_across / pixels_per_piece[dim - 1]), 1., most_pieces[dim - 1]);
    const CoarseMesh lattice   = make_lattice(dim, space.simplex, std::lround(n_pieces));
    const auto       simplices = simplices_of(lattice, dim);
    basis                      = space.basis_at(lattice.vertices).values;
    const Matrix points        = space.map_points(lattice.vertices);

    Coordinates lower{}, upper{};
    for (unsigned int d = 0; d < dim; ++d)
      {
        lower[d] = space.layout.ranks.min(points.size() > 0 ? points.col(d).minCoeff() : HUGE_VAL);
        upper[d] = space.layout.ranks.max(points.size() > 0 ? points.col(d).maxCoeff() : -HUGE_VAL);
      }

    for (unsigned int across = 2; cuts.size() < n_cuts; --across)
      {
        const unsigned int right = across == 0 ? 1 : 0, up = across == 2 ? 1 : 2;
        const double       pixel_size =
          std::max(upper[right] - lower[right], upper[up] - lower[up]) / resolution;
        const auto n_pixels = [&](const unsigned int d) -> unsigned int {
          return std::lround(std::max(fewest_pixels, (upper[d] - lower[d]) / pixel_size));
        };
        Cut &cut           = cuts.emplace_back(Cut{{right, up, across},
                                         (lower[across] + upper[across]) / 2,
                                         {"",
                                                    n_pixels(right),
                                          dim == 1 ? 1 : n_pixels(up),
                                                    {lower[right], lower[up]},
                                                    {upper[right], dim == 1 ? 1 : upper[up]},
                                                    {}},
                                         {},
                                         {}});
        cut.frame.axes     = {"xyz"[right], "xyz"[up]};
        cut.frame.is_still = across == 2;
        for (unsigned int cell = 0; cell < space.layout.n_owned_cells(); ++cell)
          if (const auto own = points.middleRows(cell * basis.rows(), basis.rows());
              dim < 3 || (own.col(across).minCoeff() <= cut.height &&
                          own.col(across).maxCoeff() >= cut.height))
            {
              cut.cells.push_back(cell);
              for (const std::vector<unsigned int> &simplex : simplices)
                add_simplex(cut, simplex, own);
            }
      }
  }

  void
  Raster::add_simplex(Cut                             &cut,
                      const std::vector<unsigned int> &simplex,
                      const Eigen::Ref<const Matrix>  &points) const
  {
    // The corners in units of pixels, whose centres are the whole numbers at the height 0.
    const unsigned int   dim   = space.dimension;
    const FieldImage    &frame = cut.frame;
    const Eigen::Array2d n_pixels(frame.nx, frame.ny);
    Eigen::Matrix4d      corners = Eigen::Matrix4d::Identity();
    corners.row(0).setOnes();
    for (unsigned int v = 0; v <= dim; ++v)
      for (unsigned int d = 0; d < dim; ++d)
        {
          const double x = points(simplex[v], cut.directions[d]);
          corners(d + 1, v) =
            d == 2 ? x - cut.height :
                     (x - frame.lower[d]) / (frame.upper[d] - frame.lower[d]) * n_pixels[d] - 0.5;
        }

    const Eigen::Array4d low  = corners.leftCols(dim + 1).rowwise().minCoeff(),
                         high = corners.leftCols(dim + 1).rowwise().maxCoeff();
    if (low[3] > 0 || high[3] < 0)
      return;
    const Eigen::Array2i first = (low.segment<2>(1) - 1e-6).ceil().max(0).cast<int>(),
                         last  = (high.segment<2>(1) + 1e-6).floor().min(n_pixels - 1).cast<int>();

    const Eigen::Matrix4d to_weights = corners.inverse();
    const unsigned int    cell       = cut.cells.size() - 1;
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        if (const Eigen::Vector4d weights = to_weights * Eigen::Vector4d(1, i, j, 0);
            weights.minCoeff() >= -1e-6)
          {
            Pixel &pixel = cut.pixels.emplace_back(Pixel{i + j * frame.nx, cell, {}, {}});
            std::copy(simplex.begin(), simplex.end(), pixel.points.begin());
            std::copy_n(weights.begin(), dim + 1, pixel.weights.begin());
          }
  }

  FieldImage
  Raster::picture(const Cut         &cut,
                  const Vector      &u,
                  const std::string &name,
                  const std::string &caption) const
  {
    const Matrix       values    = basis * Matrix(space.layout.by_cell(u)(Eigen::all, cut.cells));
    Eigen::Array2Xd    sums      = Eigen::Array2Xd::Zero(2, cut.frame.nx * cut.frame.ny);
    const unsigned int n_corners = space.dimension + 1;
    for (const Pixel &pixel : cut.pixels)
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
    FieldImage image = cut.frame;
    image.values.resize(sums.cols());
    Eigen::Map<Array>(image.values.data(), sums.cols()) = sums.row(0) / sums.row(1);
    image.field                                         = name;
    image.caption                                       = caption;
    if (space.dimension == 3)
      image.caption += (boost::format(", %c = %.6g") % "xyz"[cut.directions[2]] % cut.height).str();
    return image;
  }

  FieldImage
  Raster::operator()(const Vector &u, const std::string &name, const std::string &caption) const
  {
    return picture(cuts[0], u, name, caption);
  }

  std::vector<FieldImage>
  Raster::all_cuts(const Vector &u, const std::string &name, const std::string &caption) const
  {
    std::vector<FieldImage> images;
    images.reserve(cuts.size());
    for (const Cut &cut : cuts)
      images.push_back(picture(cut, u, name, caption));
    return images;
  }
} // namespace lbrfd
