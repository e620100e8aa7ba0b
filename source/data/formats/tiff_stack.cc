#include <lbrfd/data/formats/tiff_stack.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>
#include <pugixml.hpp>

#include <algorithm>
#include <sstream>
#include <vector>

namespace lbrfd::formats
{
  namespace
  {
    /// The lengths of the axes along which the pages of a file run.
    struct StackAxes
    {
      std::size_t channels = 1, slices = 1, frames = 1, images = 1;

      /// False if the channels may be layers.
      bool has_true_channels = false;
    };

    /// The description has lines such as "slices=3".
    StackAxes
    imagej_axes(const std::string &description)
    {
      const auto count = [&](const std::string &key) -> std::size_t {
        const std::size_t at = description.find('\n' + key + '=');
        return at == std::string::npos ?
                 1 :
                 std::strtoull(&description[at + key.size() + 2], nullptr, 10);
      };
      // tifffile calls the pages of any plain stack channels, and shows them in grey.
      return {count("channels"),
              count("slices"),
              count("frames"),
              count("images"),
              !boost::contains(description, "\nmode=grayscale")};
    }

    StackAxes
    ome_axes(const std::string &description, const std::size_t samples_per_pixel)
    {
      pugi::xml_document document;
      document.load_string(description.c_str());
      const pugi::xml_node pixels = document.find_node(
        [](const pugi::xml_node &node) { return !node.attribute("SizeZ").empty(); });
      const auto count = [&](const char *key) -> std::size_t {
        return pixels.attribute(key).as_uint(1);
      };
      // Red, green and blue count as channels, but share a page.
      return {count("SizeC") / samples_per_pixel, count("SizeZ"), count("SizeT"), 1, true};
    }

    /// The description is like {"shape": [3, 2, 64, 64]}, whose last axes are those of one page.
    StackAxes
    tifffile_axes(const std::string &description, const std::size_t page_size)
    {
      std::vector<std::size_t> shape;
      std::istringstream       list(description.substr(description.find('[') + 1));
      char                     mark = ',';
      for (std::size_t length = 0; mark == ',' && list >> length >> mark;)
        if (length > 1)
          shape.push_back(length);
      for (std::size_t size = 1; size < page_size && !shape.empty(); shape.pop_back())
        size *= shape.back();

      StackAxes axes;
      for (std::size_t axis = 0; axis < shape.size(); ++axis)
        (axis == 0 ? axes.slices : axes.channels) *= shape[axis];
      return axes;
    }
  } // namespace

  void
  check_stack(const std::string                &description,
              const std::array<std::size_t, 3> &size,
              const std::size_t                 samples_per_pixel,
              const std::string                &name)
  {
    const StackAxes axes = boost::starts_with(description, "ImageJ=") ?
                             imagej_axes(description) :
                           boost::starts_with(description, "{\"shape\": [") ?
                             tifffile_axes(description, size[0] * size[1] * samples_per_pixel) :
                           boost::contains(description, "<OME") ?
                             ome_axes(description, samples_per_pixel) :
                             StackAxes();

    std::string  declared;
    unsigned int n_axes = 0;
    for (const auto &[length, noun] : {std::pair(axes.channels, " channels"),
                                       std::pair(axes.slices, " slices"),
                                       std::pair(axes.frames, " frames")})
      if (length > 1)
        declared += (n_axes++ > 0 ? " and " : "") + std::to_string(length) + noun;
    if (n_axes > 1 || (axes.channels > 1 && axes.has_true_channels))
      throw InputError(name + ": the description says that the pages are " + declared +
                       "; save one channel at one time as a file of its own");

    if (const std::size_t n = std::max({axes.channels, axes.slices, axes.frames, axes.images});
        n > size[2])
      throw InputError(name + ": the description says that there are " + std::to_string(n) +
                       " images, but the file lists " + std::to_string(size[2]) +
                       "; save the stack again with a page for each, or as .npy");
  }
} // namespace lbrfd::formats
