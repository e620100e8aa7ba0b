#include <lbrfd/data/data_file.h>
#include <lbrfd/data/data_size.h>
#include <lbrfd/data/grid_data.h>
#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/driver/reading/read_data.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {

    /// The bytes of the file that an entry names, and what messages call it.
    std::pair<std::string, std::filesystem::path>
    content_of(const Entry &file)
    {
      if (file.array)
        return {*file.array, "the array"};
      const std::filesystem::path path = (file.directory / file.text).lexically_normal();
      return {read_data_bytes(path), path};
    }

    DataSet::Bounds
    read_corners(const Reader &in, const std::string &section, const RunInput &input)
    {
      const std::array<std::string, 2> keys{section + "/Lower corner", section + "/Upper corner"};
      DataSet::Bounds                  box;
      if (is_auto(in.text(keys[0])) || is_auto(in.text(keys[1])))
        {
          in.require(!input.hooks.make_space,
                     keys[is_auto(in.text(keys[0])) ? 0 : 1],
                     "C++ supplies the mesh, so give the corners of the data as numbers");
          box = outline_of(input).extent;
        }
      for (const auto &[key, corner] :
           {std::pair(keys[0], &box.lower), std::pair(keys[1], &box.upper)})
        if (!is_auto(in.text(key)))
          std::copy_n(
            in.per_direction(key, input.dimension).begin(), input.dimension, corner->begin());
      for (unsigned int d = 0; d < input.dimension; ++d)
        in.require(box.upper[d] > box.lower[d],
                   keys[is_auto(in.text(keys[1])) ? 0 : 1],
                   "each coordinate of the upper corner must exceed that of the lower one");
      return box;
    }

    /// The runs of a study keep one copy of the same data.
    DataPointer
    shared_copy(const DataPointer           &data,
                const std::filesystem::path &file,
                const DataSet::Bounds       &box)
    {
      using Key = std::tuple<std::filesystem::path, std::uint32_t, DataSet::Place, DataSet::Place>;
      thread_local std::map<Key, std::weak_ptr<const DataSet>> known;
      for (auto entry = known.begin(); entry != known.end();)
        entry = entry->second.expired() ? known.erase(entry) : std::next(entry);
      std::weak_ptr<const DataSet> &copy = known[{file, data->checksum, box.lower, box.upper}];
      if (copy.expired())
        copy = data;
      return copy.lock();
    }

    NamedData
    read_data_section(const Reader &in, const std::string &name, RunInput &input)
    {
      const std::string section = "Data " + name, origin = in.section_origin(section, "File");
      if (name == "all")
        throw InputError(origin + ": the subsection needs a name for its data, as in Data height");
      const Entry file = in.parameters.get(section + "/File");
      in.require(!file.text.empty(), section + "/File", "the data need a file");
      const std::filesystem::path path  = (file.directory / file.text).lexically_normal();
      const std::string           array = in.text(section + "/Array").text;

      DataFile read;
      input.blame(section + "/File", [&] {
        const auto [bytes, source] = content_of(file);
        read                       = read_data_file(bytes, source, array, input.dimension);
      });
      in.require(!read.grid || array.empty(), section + "/Array", "only a VTU file has arrays");
      for (const char *key : {"/Lower corner", "/Upper corner"})
        in.require(read.grid || is_auto(in.text(section + key)),
                   section + key,
                   "a VTU file has its own coordinates; remove this entry");

      input.sizes_of_files.push_back(name + " has " + describe_size(read));
      std::shared_ptr<DataSet> data = read.on_mesh;
      DataSet::Bounds          box;
      if (read.grid)
        {
          for (const std::string &warning : read.grid->warnings)
            input.warnings.push_back(file.origin + ": " + warning);
          box  = read_corners(in, section, input);
          data = make_grid_data(std::move(*read.grid), box, input.dimension);
        }
      data->checksum = read.checksum;
      return {name, origin, shared_copy(data, path, box)};
    }
  } // namespace

  std::vector<NamedData>
  read_data(const Reader &in, RunInput &input)
  {
    std::vector<NamedData> all;
    for (const std::string &name : in.parameters.labels("Data"))
      all.push_back(read_data_section(in, name, input));
    return all;
  }

  std::vector<NamedTable>
  read_tables(const Reader &in, RunInput &input)
  {
    std::vector<NamedTable> all;
    for (const std::string &name : in.parameters.labels("Table"))
      {
        const std::string key    = "Table " + name + "/File",
                          origin = in.section_origin("Table " + name, "File");
        if (name == "all")
          throw InputError(origin +
                           ": the subsection needs a name for its function, as in Table g");
        const Entry file = in.parameters.get(key);
        in.require(!file.text.empty(), key, "the table needs a file");
        input.blame(key, [&] {
          const auto [bytes, source] = content_of(file);
          auto [table, n_rows]       = read_table_file(bytes, source);
          input.sizes_of_files.push_back(name + " has " + std::to_string(n_rows) + " rows, " +
                                         table.describe_range());
          all.push_back({name, origin, std::make_shared<TableFunction>(std::move(table))});
        });
      }
    return all;
  }
} // namespace lbrfd
