#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/number_type.h>
#include <lbrfd/data/formats/tiff_file.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <cmath>

namespace lbrfd::formats
{
  namespace
  {
    using Short = std::uint16_t;
    using Long  = std::uint32_t;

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
        is_packed = type.kind == NumberType::natural && n_bits < 16 && n_bits % 8 != 0;
        if (format > SAMPLEFORMAT_VOID ||
            !(is_packed || (n_bits % 8 == 0 && n_bits <= 64 && type.is_known())))
          refuse("samples of this type, with " + std::to_string(n_bits) + " bits");

        if (colours == PHOTOMETRIC_YCBCR &&
            file.tag<Short>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG && !has_planes)
          {
            TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
            colours = PHOTOMETRIC_RGB;
          }
        if (colours > PHOTOMETRIC_PALETTE)
          refuse("colours other than grey, RGB or those of a palette");
        if (file.tag<Long>(TIFFTAG_IMAGEDEPTH, 1) > 1)
          refuse("tiles that span several layers");
        n_channels = colours == PHOTOMETRIC_RGB ? 3 : 1;
        file.require(n_samples >= n_channels);
        if (colours == PHOTOMETRIC_PALETTE)
          file.require(type.kind == NumberType::natural && n_bits <= 16 &&
                       TIFFGetField(file.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0);
      }

      /// From 0 for black to 1 for white, but reals stay as they are. Row by row as stored.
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
        const double white = std::exp2(n_bits) - 1,
                     shift = type.kind == NumberType::integer ? std::exp2(n_bits - 1) : 0;
        for (double &value : result)
          if (colours == PHOTOMETRIC_PALETTE)
            value = brightness(red[Short(value)], green[Short(value)], blue[Short(value)]) / 0xffff;
          else if (type.kind != NumberType::real)
            value =
              (colours == PHOTOMETRIC_MINISWHITE ? white - (value + shift) : value + shift) / white;
        return result;
      }

      const std::size_t width, height;

    private:
      [[noreturn]] void
      refuse(const std::string &feature) const
      {
        throw InputError(file.name + ": lbrfd reads no TIFF with " + feature);
      }

      /// Packed samples start with their highest bit.
      double
      sample(const char *row, const std::size_t index) const
      {
        if (!is_packed)
          return type(row + index * type.n_bytes);
        unsigned int value = 0;
        for (std::size_t bit = index * n_bits; bit < (index + 1) * n_bits; ++bit)
          value = 2 * value + ((static_cast<unsigned char>(row[bit / 8]) >> (7 - bit % 8)) & 1U);
        return value;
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
      bool               is_packed  = false;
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

    /// Calls `visit` for each page that is no preview and no mask.
    template <typename Visitor>
    void
    for_each_page(const std::string_view bytes, const std::string &name, const Visitor &visit)
    {
      TiffFile file(bytes, name);
      do
        if ((file.tag<Long>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
          visit(TiffPage(file), file.tag<Short>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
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

    grid.values.reserve(grid.size[0] * grid.size[1] * grid.size[2]);
    for_each_page(bytes, name, [&](const TiffPage &page, const unsigned int orientation) {
      add_layer(grid, page, orientation);
    });
    check_values(grid, name);
    return grid;
  }
} // namespace lbrfd::formats
