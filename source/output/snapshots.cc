#include <lbrfd/output/derived.h>
#include <lbrfd/output/report/base64.h>
#include <lbrfd/output/report/compress.h>
#include <lbrfd/output/snapshots.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/format.hpp>
#include <zlib.h>

namespace lbrfd
{
  namespace
  {
    std::string
    vtk_file(const std::string &type, const std::string &content)
    {
      return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type +
             R"(" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">)" +
             "\n<" + type + ">\n" + content + "</" + type + ">\n</VTKFile>\n";
    }

    /// One compressed block, after the header that gives its sizes.
    template <typename Number>
    std::string
    data_array(const std::string &attributes,
               const Number      *data,
               const std::size_t  size,
               const int          compression = Z_BEST_SPEED)
    {
      const std::size_t n_bytes = size * sizeof(Number);
      const std::string packed  = compressed(data, n_bytes, compression);

      const std::array<std::uint64_t, 4> header{1, n_bytes, n_bytes, packed.size()};
      return "<DataArray " + attributes + " format=\"binary\">" +
             base64({reinterpret_cast<const char *>(header.data()), sizeof(header)}) +
             base64(packed) + "</DataArray>\n";
    }

    std::string
    stem(const std::size_t snapshot)
    {
      return (boost::format("solution-%04d") % snapshot).str();
    }

    /// The list of snapshots is written anew when it has grown by this factor, so its cost stays in proportion to them.
    constexpr double growth_between_collections = 1.05;

    const std::string points_attributes = R"(type="Float64" NumberOfComponents="3")";

    std::string
    field_attributes(const std::string &name)
    {
      return R"(type="Float64" Name=")" + name + '"';
    }
  } // namespace

  Snapshots::Snapshots(const RunContext &context, const Json &saved)
    : context(context)
    , directory(*context.directory)
    , written_times(saved.is_null() ? std::vector<double>() :
                                      saved.at("snapshots").get<std::vector<double>>())
  {
    const std::string prefix = "solution-";
    directory.remove([&](const std::string &name) {
      if (const std::optional<std::size_t> snapshot = Profiles::snapshot_of(name))
        return *snapshot >= written_times.size();
      return name.rfind(prefix, 0) == 0 &&
             std::strtoul(name.c_str() + prefix.size(), nullptr, 10) >= written_times.size();
    });
    if (!written_times.empty())
      write_collection();
  }

  void
  Snapshots::observe(const Progress &progress)
  {
    for (const double time : progress.due(context.output.snapshot_times))
      write({time, progress.solution_at(time)}, time);
  }

  void
  Snapshots::keep_last_state(const Progress &progress)
  {
    if (written_times.empty() ? !context.output.snapshot_times.empty() :
                                !progress.is_now(written_times.back()))
      write({progress.integrator.time(), progress.integrator.solution()},
            progress.integrator.time());
    close();
  }

  void
  Snapshots::save(Json &saved)
  {
    saved["snapshots"] = written_times;
  }

  void
  Snapshots::prepare_geometry()
  {
    const FunctionSpace &space   = *context.equations().discretization.space;
    const unsigned int   dim     = space.dimension;
    const CoarseMesh     lattice = make_lattice(dim, space.simplex, space.degree);
    basis                        = space.basis_at(lattice.vertices).values;

    const Matrix images = space.map_points(lattice.vertices);
    Matrix       points = Matrix::Zero(3, images.rows());
    points.topRows(dim) = images.transpose();

    // VTK goes round the faces of a hypercube, where deal.II counts in binary.
    std::vector<std::int64_t> connectivity, offsets;
    for (std::int64_t first = 0; first < images.rows(); first += lattice.vertices.size())
      for (const std::vector<unsigned int> &piece : lattice.cells)
        {
          for (unsigned int v = 0; v < piece.size(); ++v)
            connectivity.push_back(first + piece[space.simplex ? v : v ^ ((v >> 1) & 1U)]);
          offsets.push_back(connectivity.size());
        }
    const std::uint8_t              vtk_types[2][3] = {{3, 9, 12}, {3, 5, 10}};
    const std::vector<std::uint8_t> types(offsets.size(),
                                          vtk_types[space.simplex ? 1 : 0][dim - 1]);

    geometry =
      (boost::format("<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n") % images.rows() %
       types.size())
        .str() +
      "<Points>\n" + data_array(points_attributes, points.data(), points.size()) +
      "</Points>\n<Cells>\n" +
      data_array(R"(type="Int64" Name="connectivity")", connectivity.data(), connectivity.size()) +
      data_array(R"(type="Int64" Name="offsets")", offsets.data(), offsets.size()) +
      data_array(R"(type="UInt8" Name="types")", types.data(), types.size()) + "</Cells>\n";
  }

  std::string
  Snapshots::file_name(const std::size_t snapshot) const
  {
    return stem(snapshot) + (directory.ranks.size() == 1 ? ".vtu" : ".pvtu");
  }

  void
  Snapshots::write(const State &state, const double label, const bool is_mode)
  {
    if (geometry.empty())
      prepare_geometry();
    const Equations     &equations = context.equations();
    const FunctionSpace &space     = *equations.discretization.space;
    ShownFunctions       fields    = profiled_functions(context, state);
    const std::size_t    snapshot  = written_times.size();
    if (!profiles)
      profiles.emplace(context);
    profiles->write(fields, snapshot, label);
    if (!is_mode)
      add_chemical_potentials(fields, equations, state);

    std::vector<std::string> arrays(fields.size());
    parallel_for(fields.size(), [&](const std::size_t i) {
      const Matrix values =
        basis * space.layout.by_cell(fields[i].second).leftCols(space.layout.n_owned_cells());
      arrays[i] = data_array(
        field_attributes(fields[i].first), values.data(), values.size(), Z_NO_COMPRESSION);
    });
    const std::string scalars = " Scalars=\"" + fields[0].first + "\">";
    const std::string piece   = vtk_file("UnstructuredGrid",
                                       geometry + "<PointData" + scalars + '\n' +
                                         boost::join(arrays, "") + "</PointData>\n</Piece>\n");

    if (const Ranks &ranks = directory.ranks; ranks.size() == 1)
      directory.write(file_name(snapshot), piece);
    else
      {
        std::string index =
          "<PPoints><PDataArray " + points_attributes + "/></PPoints>\n<PPointData" + scalars;
        for (const auto &[name, vector] : fields)
          index += "<PDataArray " + field_attributes(name) + "/>";
        index += "</PPointData>\n";
        std::vector<std::string> names;
        for (unsigned int rank = 0; rank < ranks.size(); ++rank)
          {
            names.push_back(stem(snapshot) + '.' + std::to_string(rank) + ".vtu");
            index += "<Piece Source=\"" + names.back() + "\"/>\n";
          }
        directory.claim(names);
        directory.write_pieces(names[ranks.index()], piece);
        directory.write(file_name(snapshot), vtk_file("PUnstructuredGrid", index));
      }
    written_times.push_back(label);
    if (double(written_times.size()) >= growth_between_collections * double(n_collected))
      write_collection();
  }

  void
  Snapshots::close()
  {
    if (n_collected < written_times.size())
      write_collection();
  }

  void
  Snapshots::write_collection()
  {
    // A run that was resumed on another number of ranks has files of both kinds.
    std::string data_sets;
    for (std::size_t snapshot = 0; snapshot < written_times.size() && directory.ranks.is_root();
         ++snapshot)
      {
        const std::string serial = stem(snapshot) + ".vtu";
        data_sets +=
          (boost::format("<DataSet timestep=\"%.17g\" file=\"%s\"/>\n") % written_times[snapshot] %
           (std::filesystem::exists(directory.path / serial) ? serial : stem(snapshot) + ".pvtu"))
            .str();
      }
    directory.write("solution.pvd", vtk_file("Collection", data_sets));
    n_collected = written_times.size();
  }
} // namespace lbrfd
