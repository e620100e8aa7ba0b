#include <lbrfd/output/report/png.h>

#include <png.h>

#include <memory>
#include <new>

namespace lbrfd::report
{
  namespace
  {
    /// zlib's default level takes 2.6 times as long on our pictures, and saves 4% of their bytes.
    constexpr int compression_level = 4;
  } // namespace

  std::string
  encode_png(const unsigned int               width,
             const std::vector<std::uint8_t> &pixels,
             const std::vector<Colour>       &palette)
  {
    // Writing to memory can fail only for want of it.
    png_structp png = png_create_write_struct(
      PNG_LIBPNG_VER_STRING,
      nullptr,
      [](png_structp, png_const_charp) { throw std::bad_alloc(); },
      nullptr);
    png_infop                   info = png_create_info_struct(png);
    const std::shared_ptr<void> owner(nullptr,
                                      [&](void *) { png_destroy_write_struct(&png, &info); });

    std::string file;
    png_set_write_fn(
      png,
      &file,
      [](png_structp writer, png_bytep bytes, const std::size_t n) {
        static_cast<std::string *>(png_get_io_ptr(writer))->append(bytes, bytes + n);
      },
      nullptr);
    png_set_IHDR(png,
                 info,
                 width,
                 pixels.size() / width,
                 8,
                 PNG_COLOR_TYPE_PALETTE,
                 PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(
      png, info, reinterpret_cast<png_const_colorp>(palette.data()), int(palette.size()));
    constexpr png_byte transparent = 0;
    png_set_tRNS(png, info, &transparent, 1, nullptr);
    png_set_compression_level(png, compression_level);
    // The difference from the row above is small in a smooth field.
    png_set_filter(png, PNG_FILTER_TYPE_DEFAULT, PNG_FILTER_UP);

    png_write_info(png, info);
    for (std::size_t first = 0; first < pixels.size(); first += width)
      png_write_row(png, &pixels[first]);
    png_write_end(png, nullptr);
    return file;
  }
} // namespace lbrfd::report
