#include <lbrfd/exceptions.h>
#include <lbrfd/output/checkpoint.h>
#include <lbrfd/output/key_order.h>

#include <zlib.h>

#include <fstream>

namespace lbrfd
{
  namespace fs = std::filesystem;
  using Json   = nlohmann::ordered_json;

  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the files are little-endian");

  namespace
  {
    constexpr std::string_view magic = "lbrfd checkpoint";

    /// The checksum is taken in pieces of so many bytes, as the file may not fit the memory.
    constexpr std::size_t buffer_size = 1 << 20;

    struct Preamble
    {
      std::array<char, magic.size()> name;
      std::uint32_t                  format;
      std::uint32_t                  n_vectors;
      std::uint64_t                  n_cells;
      std::uint64_t                  block_size;
      std::uint64_t                  header_size;
    };

    template <typename T>
    std::string_view
    bytes_of(const T *data, const std::size_t size)
    {
      return {reinterpret_cast<const char *>(data), size * sizeof(T)};
    }

    template <typename T>
    void
    read_into(std::istream &file, T *data, const std::size_t size)
    {
      file.read(reinterpret_cast<char *>(data), size * sizeof(T));
    }

    std::uint32_t
    extend_checksum(const std::uint32_t checksum, const std::string_view bytes)
    {
      return bytes.empty() ?
               checksum :
               crc32_z(checksum, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
    }

    /// On the first rank, extends a checksum by one piece of each rank in turn, given by its own
    /// and its size.
    std::uint32_t
    extend_checksum(std::uint32_t       checksum,
                    const std::uint32_t of_piece,
                    const std::size_t   size,
                    const Ranks        &ranks)
    {
      const std::vector<double> pieces = ranks.gather({double(of_piece), double(size)});
      for (std::size_t i = 0; i < pieces.size(); i += 2)
        checksum = crc32_combine(
          checksum, static_cast<uLong>(pieces[i]), static_cast<z_off_t>(pieces[i + 1]));
      return checksum;
    }

    /// Whether the file ends with the CRC-32 of all that comes before. Each rank reads a share.
    bool
    is_sound(const fs::path &path, const Ranks &ranks)
    {
      std::error_code   error;
      const std::size_t size = fs::file_size(path, error);
      if (ranks.any(error || size < sizeof(Preamble) + 4))
        return false;
      const std::size_t begin = (size - 4) * ranks.index() / ranks.size(),
                        end   = (size - 4) * (ranks.index() + 1) / ranks.size();

      std::ifstream     file(path, std::ios::binary);
      std::vector<char> buffer(buffer_size);
      std::uint32_t     checksum = 0, stored = 0;
      file.seekg(begin);
      for (std::size_t left = end - begin; left > 0 && file; left -= file.gcount())
        {
          read_into(file, buffer.data(), std::min(left, buffer.size()));
          checksum = extend_checksum(checksum, bytes_of(buffer.data(), file.gcount()));
        }
      read_into(file.seekg(size - 4), &stored, 1);
      checksum = extend_checksum(0, checksum, end - begin, ranks);
      return !ranks.any(!file || (ranks.is_root() && checksum != stored));
    }

    Preamble
    read_preamble(std::istream &file)
    {
      Preamble preamble{};
      read_into(file, &preamble, 1);
      return preamble;
    }
  } // namespace

  void
  Checkpoint::write(OutputDirectory                   &directory,
                    const FunctionSpace               &space,
                    const Json                        &header,
                    const std::vector<const Vector *> &vectors)
  {
    const Ranks      &ranks = directory.ranks;
    const std::size_t n = space.layout.block_size, n_cells = space.layout.n_global_cells();
    const KeyOrder    order(ranks, space.cell_keys());

    const std::vector<std::uint8_t> packed_header = Json::to_cbor(header);
    Preamble preamble{{}, format, std::uint32_t(vectors.size()), n_cells, n, packed_header.size()};
    magic.copy(preamble.name.data(), magic.size());
    const std::string head =
      ranks.broadcast(std::string(bytes_of(&preamble, 1))
                        .append(bytes_of(packed_header.data(), packed_header.size())));

    directory.claim({checkpoint_name, previous_checkpoint_name});
    directory.rotate(checkpoint_name, previous_checkpoint_name, [&](File &file) {
      ranks.on_root([&] { file.write_at(0, head); });
      std::uint32_t checksum = extend_checksum(0, head);
      std::size_t   offset   = head.size();

      // Each rank writes its stretch of the keys, and then of each vector.
      const auto put = [&](const std::string_view stretch, const std::size_t bytes_per_cell) {
        ranks.together([&] { file.write_at(offset + order.first * bytes_per_cell, stretch); });
        checksum = extend_checksum(checksum, extend_checksum(0, stretch), stretch.size(), ranks);
        offset += n_cells * bytes_per_cell;
      };
      put(bytes_of(order.keys.data(), order.keys.size()), sizeof(std::uint64_t));
      std::vector<double> stretch(order.keys.size() * n);
      for (const Vector *vector : vectors)
        {
          order.to_stretches.forward(stretch.data(), vector->begin(), n * sizeof(double));
          put(bytes_of(stretch.data(), stretch.size()), n * sizeof(double));
        }
      ranks.on_root([&] { file.write_at(offset, bytes_of(&checksum, 1)); });
    });
  }

  std::optional<Checkpoint>
  Checkpoint::find(const fs::path &folder, const Ranks &ranks)
  {
    std::string name;
    for (const std::string &candidate : {checkpoint_name, previous_checkpoint_name})
      if (name.empty() && is_sound(folder / candidate, ranks))
        name = candidate;
    ranks.on_root([&] {
      if (name.empty() &&
          (fs::exists(folder / checkpoint_name) || fs::exists(folder / previous_checkpoint_name)))
        throw InputError((folder / checkpoint_name).string() +
                         ": the checkpoint is damaged, and there is no sound one before it; start "
                         "anew with --overwrite");
    });
    if (name.empty())
      return {};

    Checkpoint checkpoint;
    checkpoint.path = folder / name;
    checkpoint.newest_is_damaged =
      ranks.any(name != checkpoint_name && fs::exists(folder / checkpoint_name));
    ranks.together([&] {
      std::ifstream  file(checkpoint.path, std::ios::binary);
      const Preamble preamble = read_preamble(file);
      if (bytes_of(preamble.name.data(), magic.size()) != magic || preamble.format == 0 ||
          preamble.format > format || preamble.header_size > fs::file_size(checkpoint.path))
        throw InputError(checkpoint.path.string() + ": the checkpoint has format " +
                         std::to_string(preamble.format) + ", but this lbrfd reads formats 1 to " +
                         std::to_string(format) + "; use a later version");
      std::vector<std::uint8_t> packed_header(preamble.header_size);
      read_into(file, packed_header.data(), packed_header.size());
      checkpoint.header      = Json::from_cbor(packed_header);
      checkpoint.data_offset = file.tellg();
    });
    return checkpoint;
  }

  std::vector<CellKey>
  Checkpoint::read_keys() const
  {
    std::ifstream        file(path, std::ios::binary);
    std::vector<CellKey> keys(
      std::min<std::size_t>(read_preamble(file).n_cells, fs::file_size(path) / sizeof(CellKey)));
    read_into(file.seekg(data_offset), keys.data(), keys.size());
    return keys;
  }

  std::vector<Vector>
  Checkpoint::read_vectors(const FunctionSpace &space) const
  {
    const CellLayout   &layout = space.layout;
    std::ifstream       file(path, std::ios::binary);
    const Preamble      preamble = read_preamble(file);
    std::vector<Vector> vectors(preamble.n_vectors, layout.make_vector());

    const auto require = [&](const bool fits) {
      if (layout.ranks.any(!fits))
        throw InputError(path.string() + ": the checkpoint belongs to another mesh or degree");
    };
    require(preamble.n_cells == layout.n_global_cells() &&
            preamble.block_size == layout.block_size);

    // Each rank reads its stretch of the keys, and then of each vector.
    const KeyOrder order(layout.ranks, space.cell_keys());
    std::size_t    offset = data_offset;
    const auto     get    = [&](auto &stretch, const std::size_t bytes_per_cell) {
      read_into(file.seekg(offset + order.first * bytes_per_cell), stretch.data(), stretch.size());
      require(file.good());
      offset += preamble.n_cells * bytes_per_cell;
    };
    std::vector<std::uint64_t> keys(order.keys.size());
    get(keys, sizeof(std::uint64_t));
    require(keys == order.keys);

    std::vector<double> stretch(keys.size() * layout.block_size);
    for (Vector &vector : vectors)
      {
        get(stretch, layout.block_size * sizeof(double));
        order.to_stretches.backward(
          vector.begin(), stretch.data(), layout.block_size * sizeof(double));
      }
    return vectors;
  }
} // namespace lbrfd
