#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/number_type.h>
#include <lbrfd/exceptions.h>

#include <png.h>

#include <algorithm>

namespace lbrfd::formats
{
  namespace
  {
    /// Deflate packs at most 1032 bytes into one, and a byte holds at most 8 pixels.
    constexpr std::size_t most_pixels_per_byte = 8 * 1032;

    /// A file that libpng reads from memory.
    class PngFile
    {
    public:
      PngFile(const std::string_view bytes, const std::string &name)
        : bytes(bytes)
        , name(name)
        , png(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, stop, [](auto, auto) {}))
        , info(png_create_info_struct(png))
      {
        if (info == nullptr)
          throw std::bad_alloc();
        png_set_read_fn(png, this, supply);
        png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
        png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
      }

      PngFile(const PngFile &) = delete;

      ~PngFile()
      {
        png_destroy_read_struct(&png, &info, nullptr);
      }

      /// libpng leaves its calls by longjmp(), so they must make nothing that has a destructor.
      template <typename Calls>
      void
      guarded(const Calls &calls)
      {
        if (setjmp(png_jmpbuf(png)) != 0)
          throw InputError(name + ": the image is " + trouble + " at byte " +
                           std::to_string(position));
        calls();
      }

    private:
      [[noreturn]] static void
      stop(png_structp png, const char *message)
      {
        if (auto &file = *static_cast<PngFile *>(png_get_error_ptr(png)); file.trouble.empty())
          file.trouble = std::string("damaged (") + message + ')';
        png_longjmp(png, 1);
      }

      static void
      supply(png_structp png, png_bytep target, const std::size_t n)
      {
        auto &file = *static_cast<PngFile *>(png_get_io_ptr(png));
        if (n > file.bytes.size() - file.position)
          {
            file.position = file.bytes.size();
            file.trouble  = "truncated";
            png_error(png, "");
          }
        std::copy_n(file.bytes.data() + file.position, n, target);
        file.position += n;
      }

      const std::string_view bytes;
      const std::string     &name;
      std::size_t            position = 0;
      std::string            trouble;

    public:
      png_structp png;
      png_infop   info;
    };

    /// libpng would make a pixel black whose index is beyond the palette.
    void
    look_up_colours(Grid              &grid,
                    const std::string &indices,
                    const PngFile     &file,
                    const std::string &name)
    {
      png_color *palette   = nullptr;
      int        n_colours = 0;
      png_get_PLTE(file.png, file.info, &palette, &n_colours);
      for (const unsigned char index : indices)
        {
          if (const std::size_t at = grid.values.size(); index >= n_colours)
            throw InputError(name + ": the image is damaged: the pixel at row " +
                             std::to_string(at / grid.size[0] + 1) + ", column " +
                             std::to_string(at % grid.size[0] + 1) + " has the index " +
                             std::to_string(index) + ", but the palette has " +
                             std::to_string(n_colours) + " colours");
          const png_color &colour = palette[index];
          grid.values.push_back(brightness(colour.red, colour.green, colour.blue) / 0xff);
        }
    }

    /// The chunk acTL, before the pixels, starts with the count. Each chunk has 4 bytes for its
    /// length, 4 for its type and 4 for a checksum.
    double
    count_frames(const std::string_view bytes)
    {
      const NumberType number{NumberType::natural, 4, true};
      for (std::size_t at = 8; at + 12 <= bytes.size() && bytes.substr(at + 4, 4) != "IDAT";
           at += 12 + std::size_t(number(&bytes[at])))
        if (bytes.substr(at + 4, 4) == "acTL")
          return number(&bytes[at + 8]);
      return 1;
    }
  } // namespace

  Grid
  read_png(const std::string_view bytes, const std::string &name)
  {
    PngFile           file(bytes, name);
    png_struct *const png  = file.png;
    png_info *const   info = file.info;
    file.guarded([&] { png_read_info(png, info); });

    Grid grid;
    grid.size = {png_get_image_width(png, info), png_get_image_height(png, info), 1};
    check_size(grid.size, name);
    if (grid.size[0] * grid.size[1] > most_pixels_per_byte * bytes.size())
      throw InputError(name + ": the image is truncated at byte " + std::to_string(bytes.size()));
    if (count_frames(bytes) > 1)
      throw InputError(name + ": this is an animation; save one frame, or a stack as TIFF");

    // The stored values are the measurement, so no gamma is applied.
    const bool has_palette = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    file.guarded([&] {
      if (has_palette)
        png_set_packing(png);
      else
        png_set_expand(png);
      png_set_strip_alpha(png);
      png_set_interlace_handling(png);
      png_read_update_info(png, info);
    });
    const std::size_t      row_size = png_get_rowbytes(png, info);
    std::string            pixels(row_size * grid.size[1], '\0');
    std::vector<png_bytep> rows(grid.size[1]);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row] = reinterpret_cast<png_bytep>(pixels.data() + row * row_size);
    file.guarded([&] {
      png_read_image(png, rows.data());
      png_read_end(png, nullptr);
    });

    grid.values.reserve(grid.size[0] * grid.size[1]);
    if (has_palette)
      {
        look_up_colours(grid, pixels, file, name);
        return grid;
      }
    const NumberType  type{NumberType::natural, png_get_bit_depth(png, info) / 8U, true};
    const std::size_t n = type.n_bytes, n_channels = png_get_channels(png, info);
    const double      white = n == 1 ? 0xff : 0xffff;
    for (const char *p = pixels.data(); p < pixels.data() + pixels.size(); p += n * n_channels)
      grid.values.push_back(
        (n_channels < 3 ? type(p) : brightness(type(p), type(p + n), type(p + 2 * n))) / white);
    return grid;
  }
} // namespace lbrfd::formats
