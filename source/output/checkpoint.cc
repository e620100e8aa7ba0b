#include <lbrfd/exceptions.h>
#include <lbrfd/output/checkpoint.h>

#include <zlib.h>

#include <fstream>
#include <numeric>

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

    /// Whether the file ends with the CRC-32 of all that comes before.
    bool
    is_sound(const fs::path &path)
    {
      std::error_code   error;
      const std::size_t size = fs::file_size(path, error);
      if (error || size < sizeof(Preamble) + 4)
        return false;
      std::ifstream     file(path, std::ios::binary);
      std::vector<char> buffer(buffer_size);
      std::uint32_t     checksum = 0, stored = 0;
      for (std::size_t left = size - 4; left > 0 && file; left -= file.gcount())
        {
          read_into(file, buffer.data(), std::min(left, buffer.size()));
          checksum = extend_checksum(checksum, bytes_of(buffer.data(), file.gcount()));
        }
      read_into(file, &stored, 1);
      return file && checksum == stored;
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
    // The first rank gathers one vector at a time, and stores its cells in the order of their keys.
    const Ranks                     &ranks    = directory.ranks;
    const std::size_t                n        = space.layout.block_size;
    const std::vector<std::uint64_t> own_keys = space.cell_keys();
    const std::vector<double>        keys     = ranks.gather({own_keys.begin(), own_keys.end()});
    std::vector<std::size_t>         order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](const std::size_t a, const std::size_t b) {
      return keys[a] < keys[b];
    });

    std::size_t n_gathered  = 0;
    const auto  gather_next = [&] {
      const auto values = owned(*vectors[n_gathered++]);
      return ranks.gather({values.begin(), values.end()});
    };
    const auto gather_the_rest = [&] {
      while (n_gathered < vectors.size())
        gather_next();
    };

    const auto fill = [&](const std::function<void(std::string_view)> &append) {
      std::uint32_t checksum = 0;
      const auto    put      = [&](const std::string_view bytes) {
        checksum = extend_checksum(checksum, bytes);
        append(bytes);
      };

      const std::vector<std::uint8_t> packed_header = Json::to_cbor(header);
      Preamble                        preamble{
        {}, format, std::uint32_t(vectors.size()), keys.size(), n, packed_header.size()};
      magic.copy(preamble.name.data(), magic.size());
      put(bytes_of(&preamble, 1));
      put(bytes_of(packed_header.data(), packed_header.size()));
      std::vector<std::uint64_t> sorted_keys(keys.size());
      std::transform(order.begin(), order.end(), sorted_keys.begin(), [&](const std::size_t cell) {
        return keys[cell];
      });
      put(bytes_of(sorted_keys.data(), sorted_keys.size()));

      std::vector<double> sorted(keys.size() * n);
      while (n_gathered < vectors.size())
        {
          const std::vector<double> values = gather_next();
          for (std::size_t i = 0; i < order.size(); ++i)
            std::copy_n(&values[order[i] * n], n, &sorted[i * n]);
          put(bytes_of(sorted.data(), sorted.size()));
        }
      append(bytes_of(&checksum, 1));
    };

    directory.claim({checkpoint_name, previous_checkpoint_name});
    ranks.together([&] {
      try
        {
          if (ranks.is_root())
            directory.rotate(checkpoint_name, previous_checkpoint_name, fill);
        }
      catch (...)
        {
          // The other ranks are still sending.
          gather_the_rest();
          throw;
        }
      gather_the_rest();
    });
  }

  std::optional<Checkpoint>
  Checkpoint::find(const fs::path &folder, const Ranks &ranks)
  {
    std::string name;
    ranks.on_root([&] {
      for (const std::string &candidate : {checkpoint_name, previous_checkpoint_name})
        if (name.empty() && is_sound(folder / candidate))
          name = candidate;
      if (name.empty() &&
          (fs::exists(folder / checkpoint_name) || fs::exists(folder / previous_checkpoint_name)))
        throw InputError((folder / checkpoint_name).string() +
                         ": the checkpoint is damaged, and there is no sound one before it; start "
                         "anew with --overwrite");
    });
    name = ranks.broadcast(name);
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

  std::vector<Vector>
  Checkpoint::read_vectors(const FunctionSpace &space) const
  {
    const CellLayout   &layout = space.layout;
    std::ifstream       file(path, std::ios::binary);
    const Preamble      preamble = read_preamble(file);
    std::vector<Vector> vectors(preamble.n_vectors, layout.make_vector());

    layout.ranks.together([&] {
      const auto require = [&](const bool fits) {
        if (!fits)
          throw InputError(path.string() + ": the checkpoint belongs to another mesh or degree");
      };
      require(preamble.n_cells == layout.n_global_cells() &&
              preamble.block_size == layout.block_size);
      std::vector<std::uint64_t> keys(preamble.n_cells);
      read_into(file.seekg(data_offset), keys.data(), keys.size());

      std::vector<std::size_t> positions;
      for (const std::uint64_t key : space.cell_keys())
        {
          positions.push_back(std::lower_bound(keys.begin(), keys.end(), key) - keys.begin());
          require(positions.back() < keys.size() && keys[positions.back()] == key);
        }

      Matrix stored(layout.block_size, keys.size());
      for (Vector &vector : vectors)
        {
          read_into(file, stored.data(), stored.size());
          require(file.good());
          layout.by_cell(vector).leftCols(positions.size()) = stored(Eigen::all, positions);
        }
    });
    return vectors;
  }
} // namespace lbrfd
