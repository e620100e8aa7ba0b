#include <lbrfd/output/picture_store.h>

#include <zlib.h>

namespace lbrfd
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    constexpr unsigned int format = 1;

    std::string
    first_line(const std::string &content)
    {
      const auto checksum =
        crc32_z(0, reinterpret_cast<const Bytef *>(content.data()), content.size());
      return "lbrfd pictures " + std::to_string(format) + ' ' + std::to_string(checksum) + '\n';
    }

    Json
    pack(const FieldImage &image)
    {
      const std::vector<float> values(image.values.begin(), image.values.end());
      const auto              *bytes = reinterpret_cast<const std::uint8_t *>(values.data());
      return {{"caption", image.caption},
              {"field", image.field},
              {"axes", image.axes},
              {"is_still", image.is_still},
              {"is_frame", image.is_frame},
              {"nx", image.nx},
              {"ny", image.ny},
              {"lower", image.lower},
              {"upper", image.upper},
              {"values", Json::binary({bytes, bytes + values.size() * sizeof(float)})}};
    }

    FieldImage
    unpack(const Json &packed)
    {
      const auto        &bytes = packed.at("values").get_binary();
      std::vector<float> values(bytes.size() / sizeof(float));
      std::copy_n(bytes.data(),
                  values.size() * sizeof(float),
                  reinterpret_cast<std::uint8_t *>(values.data()));
      return {packed.at("caption"),
              packed.at("nx"),
              packed.at("ny"),
              packed.at("lower"),
              packed.at("upper"),
              {values.begin(), values.end()},
              packed.value("field", "u"),
              packed.value("axes", "xy"),
              packed.value("is_still", true),
              packed.value("is_frame", true)};
    }
  } // namespace

  void
  write_pictures(OutputDirectory &directory, const std::vector<FieldImage> &pictures)
  {
    // A list in CBOR is its start and then its items, of which a null takes one byte. Packing one
    // picture at a time spares a copy of them all.
    std::string content;
    Json::to_cbor(Json(pictures.size(), nullptr), content);
    content.resize(content.size() - pictures.size());
    constexpr std::size_t room_for_text = 1024;
    if (!pictures.empty())
      content.reserve(pictures.size() *
                      (pictures[0].values.size() * sizeof(float) + room_for_text));
    for (const FieldImage &picture : pictures)
      Json::to_cbor(pack(picture), content);
    Files files(1);
    files[0] = {pictures_name, std::move(content.insert(0, first_line(content)))};
    directory.write(files);
  }

  std::vector<FieldImage>
  read_pictures(const std::filesystem::path &folder)
  {
    const std::string file    = read_file(folder / pictures_name);
    const std::size_t start   = file.find('\n') + 1;
    const std::string content = file.substr(start);
    if (file.substr(0, start) != first_line(content))
      return {};
    return unpack_pictures(Json::from_cbor(content));
  }

  std::vector<FieldImage>
  unpack_pictures(const Json &list)
  {
    std::vector<FieldImage> pictures;
    for (const Json &packed : list)
      pictures.push_back(unpack(packed));
    return pictures;
  }
} // namespace lbrfd
