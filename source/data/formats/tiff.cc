#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/number_type.h>
#include <lbrfd/data/formats/tiff_file.h>
#include <lbrfd/data/formats/tiff_stack.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <cfloat>
#include <charconv>
#include <cmath>

namespace lbrfd::formats
{
  namespace
  {
    using Short = std::uint16_t;
    using Long  = std::uint32_t;

    /// Writers that mark gaps with the largest number of single precision may give it to 6 digits.
    constexpr double rounded_largest_float = FLT_MAX * (1 - 1e-5);

    /// Reads the present page of a file, which is stored in strips or in tiles.
    class TiffPage
    {
    public:
      explicit TiffPage(const TiffFile &file)
        : width(file.tag<Long>(TIFFTAG_IMAGEWIDTH))
        , height(file.tag<Long>(TIFFTAG_IMAGELENGTH))
        , file(file)
        , n_bits(file.tag<Short>(TIFFTAG_BITSPERSAMPLE))
        , n_samples(file.tag<Short>(TIFFTAG_SAMPLESPERPIXEL))
        , has_planes(file.tag<Short>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE)
        , colours(file.tag<Short>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK))
      {
        const auto format = file.tag<Short>(TIFFTAG_SAMPLEFORMAT);
        type              = {format == SAMPLEFORMAT_IEEEFP ? NumberType::real :
                             format == SAMPLEFORMAT_INT    ? NumberType::integer :
                                                             NumberType::natural,
                n_bits / 8,
                machine_is_big_endian};
        if (format > SAMPLEFORMAT_VOID || n_bits == 0 || n_bits > 64 ||
            (type.kind == NumberType::real && !has_machine_type()))
          refuse("samples of this type, with " + std::to_string(n_bits) + " bits");

        if (colours == PHOTOMETRIC_YCBCR &&
            file.tag<Short>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG && !has_planes)
          {
            TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
            colours = PHOTOMETRIC_RGB;
          }
        if (colours > PHOTOMETRIC_MASK)
          refuse("colours other than grey, RGB or those of a palette");
        if (file.tag<Long>(TIFFTAG_IMAGEDEPTH, 1) > 1)
          refuse("tiles that span several layers");
        n_channels = colours == PHOTOMETRIC_RGB ? 3 : 1;
        file.require(n_samples >= n_channels);
        if (n_channels == 1 && n_samples > (has_alpha() ? 2 : 1))
          throw InputError(file.name + ": each pixel has " + std::to_string(n_samples) +
                           " channels that are no colours; save one of them as a file of its own");
        if (colours == PHOTOMETRIC_PALETTE)
          file.require(type.kind == NumberType::natural && n_bits <= 16 &&
                       TIFFGetField(file.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0);
      }

      /// Row by row as stored. Unsigned integers run from 0 for black to 1 for white, and other
      /// numbers stay as they are.
      std::vector<double>
      values() const
      {
        std::vector<double> result = channel(0);
        if (n_channels == 3)
          {
            const std::vector<double> second = channel(1), third = channel(2);
            for (std::size_t i = 0; i < result.size(); ++i)
              result[i] = brightness(result[i], second[i], third[i]);
          }
        refuse_gaps(result);

        const double white =
          colours == PHOTOMETRIC_PALETTE ? white_of_palette() : std::exp2(n_bits) - 1;
        for (double &value : result)
          if (colours == PHOTOMETRIC_PALETTE)
            value = brightness(red[Short(value)], green[Short(value)], blue[Short(value)]) / white;
          else if (type.kind == NumberType::natural)
            value = (colours == PHOTOMETRIC_MINISWHITE ? white - value : value) / white;
        return result;
      }

      const std::size_t width, height;

    private:
      [[noreturn]] void
      refuse(const std::string &feature) const
      {
        throw InputError(file.name + ": lbrfd reads no TIFF with " + feature);
      }

      bool
      has_machine_type() const
      {
        return n_bits % 8 == 0 && type.is_known();
      }

      bool
      has_alpha() const
      {
        Short  n_extra = 0;
        Short *kinds   = nullptr;
        return TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &n_extra, &kinds) != 0 &&
               n_extra > 0 && kinds[0] != EXTRASAMPLE_UNSPECIFIED;
      }

      /// A palette should have 16 bits. Like libtiff, we take one that stays below 256 to have 8.
      double
      white_of_palette() const
      {
        for (std::size_t i = 0; i < std::size_t(1) << n_bits; ++i)
          if (std::max({red[i], green[i], blue[i]}) > 0xff)
            return 0xffff;
        return 0xff;
      }

      /// GDAL declares gaps by a value in a tag, or by the zeros on a page that is a mask.
      void
      refuse_gaps(const std::vector<double> &stored) const
      {
        const std::string declared =
          colours == PHOTOMETRIC_MASK ? "0" : file.text(TIFFTAG_GDAL_NODATA);
        const char *const end = declared.data() + declared.size();
        double            gap = NAN;
        std::from_chars(
          std::find_if(declared.data(), end, [](const char c) { return c != ' '; }), end, gap);

        const auto is_gap = [&](const double value) {
          if (type.kind != NumberType::real || n_bits > 32)
            return value == gap;
          return std::abs(gap) > rounded_largest_float ?
                   value * std::copysign(1, gap) > rounded_largest_float :
                   value == float(gap);
        };
        if (const std::size_t at =
              std::find_if(stored.begin(), stored.end(), is_gap) - stored.begin();
            at < stored.size())
          throw InputError(file.name + ": the value at " + file.place() + ", row " +
                           std::to_string(at / width + 1) + ", column " +
                           std::to_string(at % width + 1) + " is a gap, as " +
                           (colours == PHOTOMETRIC_MASK ? "that mask" : "the tag GDAL_NODATA") +
                           " says; fill that gap in the data");
      }

      double
      sample(const char *row, const std::size_t index) const
      {
        if (has_machine_type())
          return type(row + index * type.n_bytes);

        // Samples start with their highest bit, unless they are whole bytes in the other order.
        // libtiff has put those of 24 bits into the machine's order, and left longer ones alone.
        const bool is_reversed =
          n_bits % 8 == 0 &&
          (n_bits == 24 ? !machine_is_big_endian : TIFFIsBigEndian(file.get()) == 0);
        std::uint64_t value = 0;
        for (std::size_t b = 0; b < n_bits; ++b)
          {
            const std::size_t bit =
              index * n_bits + (is_reversed ? n_bits - 8 - b / 8 * 8 + b % 8 : b);
            value = 2 * value + ((static_cast<unsigned char>(row[bit / 8]) >> (7 - bit % 8)) & 1U);
          }
        const bool is_negative = type.kind == NumberType::integer && value >> (n_bits - 1) != 0;
        return is_negative ? -double((std::uint64_t(1) << n_bits) - value) : double(value);
      }

      std::vector<double>
      channel(const unsigned int number) const
      {
        // A strip is a tile of the full width.
        TIFF *const       tiff     = file.get();
        const bool        is_tiled = TIFFIsTiled(tiff) != 0;
        const std::size_t nx       = is_tiled ? file.tag<Long>(TIFFTAG_TILEWIDTH) : width;
        const std::size_t ny =
          is_tiled ? file.tag<Long>(TIFFTAG_TILELENGTH) :
                     std::min<std::size_t>(file.tag<Long>(TIFFTAG_ROWSPERSTRIP), height);
        const std::size_t stride = has_planes ? 1 : n_samples, first = has_planes ? 0 : number;
        check_size({nx, ny, (stride * n_bits + 63) / 64}, file.name);
        const std::size_t row_size = (nx * stride * n_bits + 7) / 8;
        const Short       plane    = has_planes ? number : 0;

        // The memory is touched only as the file proves to have the pixels.
        const std::unique_ptr<char[]> tile(new char[row_size * ny]);
        std::vector<double>           result;
        result.reserve(width * height);
        for (std::size_t y = 0; y < height; y += ny)
          for (std::size_t x = 0; x < width; x += nx)
            {
              const std::size_t n_rows = std::min(ny, height - y);
              const tmsize_t    size   = row_size * (is_tiled ? ny : n_rows);
              const tmsize_t    n_read =
                is_tiled ?
                     TIFFReadEncodedTile(
                    tiff, TIFFComputeTile(tiff, x, y, 0, plane), tile.get(), size) :
                     TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), tile.get(), size);
              file.require(n_read == size, "from row " + std::to_string(y + 1));
              result.resize((y + n_rows) * width);
              for (std::size_t j = 0; j < n_rows; ++j)
                for (std::size_t i = 0; i < std::min(nx, width - x); ++i)
                  result[(y + j) * width + x + i] = sample(&tile[j * row_size], i * stride + first);
            }
        return result;
      }

      const TiffFile    &file;
      const unsigned int n_bits, n_samples;
      const bool         has_planes;
      Short              colours;
      NumberType         type;
      unsigned int       n_channels = 1;
      Short             *red = nullptr, *green = nullptr, *blue = nullptr;
    };

    /// Appends a page as it is to be seen. The orientations from 5 on store
    /// columns in place of rows.
    void
    add_layer(Grid &grid, const TiffPage &page, const unsigned int orientation)
    {
      const std::vector<double> stored = page.values();
      const unsigned int        mirror = (orientation - 1) % 4;
      for (std::size_t row = 0; row < grid.size[1]; ++row)
        for (std::size_t column = 0; column < grid.size[0]; ++column)
          {
            const std::size_t i = mirror == 1 || mirror == 2 ? grid.size[0] - 1 - column : column,
                              j = mirror >= 2 ? grid.size[1] - 1 - row : row;
            grid.values.push_back(
              stored[orientation > 4 ? i * page.width + j : j * page.width + i]);
          }
    }

    /// Calls `visit` for each page that is no preview and no mask. A mask must hide nothing.
    template <typename Visitor>
    void
    for_each_page(const std::string_view bytes, const std::string &name, const Visitor &visit)
    {
      TiffFile file(bytes, name);
      do
        if (const Long kind = file.tag<Long>(TIFFTAG_SUBFILETYPE);
            (kind & FILETYPE_REDUCEDIMAGE) == 0)
          {
            const TiffPage page(file);
            if ((kind & FILETYPE_MASK) == 0)
              visit(page, file.tag<Short>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
            else
              {
                check_size({page.width, page.height, 1}, name);
                page.values();
              }
          }
      while (file.next_page());
    }
  } // namespace

  Grid
  read_tiff(const std::string_view bytes, const std::string &name)
  {
    Grid grid;
    grid.size[2] = 0;
    for_each_page(bytes, name, [&](const TiffPage &page, const unsigned int orientation) {
      const std::size_t nx = orientation > 4 ? page.height : page.width,
                        ny = orientation > 4 ? page.width : page.height;
      if (grid.size[2] > 0 && (nx != grid.size[0] || ny != grid.size[1]))
        throw InputError(name + ": page " + std::to_string(grid.size[2] + 1) +
                         " differs in size from the first, so they make no stack");
      grid.size = {nx, ny, grid.size[2] + 1};
    });
    check_size(grid.size, name);
    const TiffFile first(bytes, name);
    check_stack(first.text(TIFFTAG_IMAGEDESCRIPTION),
                grid.size,
                first.tag<Short>(TIFFTAG_SAMPLESPERPIXEL),
                name);

    grid.values.reserve(grid.size[0] * grid.size[1] * grid.size[2]);
    for_each_page(bytes, name, [&](const TiffPage &page, const unsigned int orientation) {
      add_layer(grid, page, orientation);
    });
    check_values(grid, name);
    return grid;
  }
} // namespace lbrfd::formats
