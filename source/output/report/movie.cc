#include <lbrfd/output/report/movie.h>

#include <algorithm>
#include <map>

namespace lbrfd::report
{
  namespace
  {
    using Moment = std::vector<const FieldImage *>;

    /// Pictures keep so many pixels across for as long as frames can be dropped.
    constexpr unsigned int least_pixels = 64;

    /// A moment ends where a field comes again in the same plane.
    std::vector<Moment>
    moments_in(const std::vector<FieldImage> &images)
    {
      std::vector<Moment> moments;
      for (const FieldImage &image : images)
        if (image.is_frame)
          {
            const auto is_alike = [&](const FieldImage *other) {
              return other->field == image.field && other->axes == image.axes;
            };
            if (moments.empty() ||
                std::any_of(moments.back().begin(), moments.back().end(), is_alike))
              moments.emplace_back();
            moments.back().push_back(&image);
          }
      return moments;
    }

    /// Takes the pixels that are nearest to the centres of fewer ones.
    FieldImage
    coarsened(const FieldImage &image, const unsigned int factor)
    {
      FieldImage result = image;
      result.nx         = std::max(image.nx / factor, 2U);
      result.ny         = std::max(image.ny / factor, 2U);
      result.values.clear();
      for (std::size_t j = 0; j < result.ny; ++j)
        for (std::size_t i = 0; i < result.nx; ++i)
          result.values.push_back(image.values[(2 * j + 1) * image.ny / (2 * result.ny) * image.nx +
                                               (2 * i + 1) * image.nx / (2 * result.nx)]);
      return result;
    }

    std::string
    draw(const FieldImage &image, const Range &scale, const unsigned int coarsening)
    {
      return image.ny == 1   ? field_profiles({image}, image.field, scale) :
             coarsening == 1 ? field_picture(image, scale) :
                               field_picture(coarsened(image, coarsening), scale);
    }
  } // namespace

  std::vector<Frame>
  make_movie(const std::vector<FieldImage> &images, const std::size_t most_bytes)
  {
    const std::vector<Moment>    moments = moments_in(images);
    std::map<std::string, Range> scales;
    unsigned int                 n_pixels = 0;
    for (const Moment &moment : moments)
      for (const FieldImage *image : moment)
        {
          include_values(scales[image->field], *image);
          n_pixels = std::max(n_pixels, image->ny == 1 ? 0 : std::max(image->nx, image->ny));
        }

    for (unsigned int coarsening = 1, stride = 1;;
         n_pixels / (coarsening + 1) >= least_pixels ? ++coarsening : stride *= 2)
      {
        // The last moment always stays.
        std::vector<Frame> frames;
        std::size_t        n_bytes = 0;
        for (std::size_t m = (moments.size() - 1) % stride; m < moments.size(); m += stride)
          {
            const std::string &caption = moments[m][0]->caption;
            Frame &frame = frames.emplace_back(Frame{caption.substr(0, caption.find(',')), {}});
            for (const FieldImage *image : moments[m])
              n_bytes +=
                frame.figures.emplace_back(draw(*image, scales[image->field], coarsening)).size();
          }
        if (n_bytes <= most_bytes || frames.size() <= 1)
          return frames;
      }
  }
} // namespace lbrfd::report
