#include <lbrfd/output/report/compress.h>
#include <lbrfd/output/report/png.h>

#include <zlib.h>

namespace lbrfd::report
{
  namespace
  {
    /// zlib's default level takes 2.6 times as long on our pictures, and saves 4% of their bytes.
    constexpr int compression_level = 4;

    std::string
    big_endian(const std::uint32_t value)
    {
      std::string bytes;
      for (const int shift : {24, 16, 8, 0})
        bytes += static_cast<char>(value >> shift);
      return bytes;
    }

    std::string
    chunk(const std::string &type, const std::string &data)
    {
      const std::string body = type + data;
      return big_endian(data.size()) + body +
             big_endian(crc32(0, reinterpret_cast<const Bytef *>(body.data()), body.size()));
    }

  } // namespace

  std::string
  encode_png(const unsigned int               width,
             const std::vector<std::uint8_t> &pixels,
             const std::vector<Colour>       &palette)
  {
    // Filter 2 stores the difference from the row above, which is small in a smooth field.
    std::vector<std::uint8_t> rows;
    for (std::size_t i = 0; i < pixels.size(); ++i)
      {
        if (i % width == 0)
          rows.push_back(2);
        rows.push_back(pixels[i] - (i < width ? 0 : pixels[i - width]));
      }

    std::string colours;
    for (const Colour &colour : palette)
      colours.append(colour.begin(), colour.end());

    const std::string eight_bit_palette{8, 3, 0, 0, 0};
    return "\x89PNG\r\n\x1a\n" +
           chunk("IHDR",
                 big_endian(width) + big_endian(pixels.size() / width) + eight_bit_palette) +
           chunk("PLTE", colours) + chunk("tRNS", std::string(1, '\0')) +
           chunk("IDAT", compressed(rows.data(), rows.size(), compression_level)) +
           chunk("IEND", "");
  }

} // namespace lbrfd::report
