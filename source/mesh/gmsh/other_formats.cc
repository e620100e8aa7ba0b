#include <lbrfd/mesh/gmsh/other_formats.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string/replace.hpp>

#include <filesystem>
#include <regex>
#include <sstream>

namespace lbrfd::msh
{
  namespace
  {
    /// Enough for the comments before a format's signature, and little for std::regex's stack.
    constexpr std::size_t head_size = 2000;

    enum class Tool
    {
      gmsh,
      mesher,
      meshio,
      by_hand
    };

    struct Format
    {
      const char *name;

      /// Regular expressions in lower case, for the file's head and for its extension.
      const char *signature, *extensions;

      /// The hint is the extension that Gmsh needs, meshio's name of the format, or the advice.
      Tool        tool;
      const char *hint;
    };

    /// The first that fits is taken, so the vaguest signatures come last.
    constexpr Format formats[] = {
      {"a gzip archive", "^\x1f\x8b", "gz", Tool::by_hand, "Unpack it with gunzip"},
      {"a legacy VTK mesh", "^# vtk datafile version 5", nullptr, Tool::meshio, "vtk"},
      {"a legacy VTK mesh", "^# vtk datafile", "vtk", Tool::gmsh, ".vtk"},
      {"a VTK XML mesh", "<vtkfile", "vtu", Tool::meshio, "vtu"},
      {"an XDMF mesh", "<xdmf", "xdmf|xmf", Tool::meshio, "xdmf"},
      {"a DOLFIN XML mesh", "<dolfin", nullptr, Tool::meshio, "dolfin-xml"},
      {"an Exodus mesh", "^cdf[\x01\x02\x05]", "e|exo|ex2|g", Tool::meshio, "exodus"},
      {"a Salome MED mesh", nullptr, "med", Tool::gmsh, ".med"},
      {"a CGNS mesh", nullptr, "cgns", Tool::gmsh, ".cgns"},
      {"a Medit mesh", "meshversionformatted", "mesh", Tool::gmsh, ".mesh"},
      {"an I-DEAS universal mesh", R"(^\s*-1\s*\n\s*\d+\s*\n)", "unv", Tool::gmsh, ".unv"},
      {"an Abaqus mesh", R"((^|\n)\*(heading|node|part))", "inp", Tool::meshio, "abaqus"},
      {"a Nastran mesh", R"((^|\n)(begin bulk|grid[ ,*] *\d))", "bdf|nas", Tool::gmsh, ".bdf"},
      {"a Netgen mesh", R"((^|\n)mesh3d\s)", "vol", Tool::meshio, "netgen"},
      {"an SU2 mesh", R"((^|\n)ndime *=)", "su2", Tool::meshio, "su2"},
      {"an ANSYS Fluent mesh", R"(^\s*\(\d+ )", nullptr, Tool::meshio, "ansys"},
      {"a TetGen mesh", nullptr, "node|ele", Tool::meshio, "tetgen"},
      {"an STL surface", R"(^solid\s)", "stl", Tool::gmsh, ".stl"},
      {"a PLY surface", R"(^ply\s)", "ply", Tool::meshio, "ply"},
      {"a Wavefront surface", nullptr, "obj", Tool::meshio, "obj"},
      {"an OFF surface", R"(^off\s)", "off", Tool::meshio, "off"},
      {"a COMSOL mesh",
       "created by comsol",
       "mphtxt|mphbin",
       Tool::by_hand,
       "Export it as Nastran, and convert that with: gmsh mesh.bdf -save -format msh41"},
      {"an MFEM mesh",
       "^mfem ",
       nullptr,
       Tool::by_hand,
       "Write it with PrintVTK, and convert that with: gmsh mesh.vtk -save -format msh41"},
      {"a GiD mesh",
       R"((^|\n)mesh\s[^\n]*dimension)",
       nullptr,
       Tool::by_hand,
       "Export it as Nastran, and convert that with: gmsh mesh.bdf -save -format msh41"},
      {"a STEP geometry", "^iso-10303", "step|stp", Tool::mesher, ".step"},
      {"an IGES geometry", nullptr, "iges|igs", Tool::mesher, ".iges"},
      {"an OpenCASCADE geometry", "cascade topology", "brep", Tool::mesher, ".brep"},
      {"a Gmsh geometry", R"((^|\n)(point|setfactory) *\()", "geo", Tool::mesher, ".geo"},
      {"a FreeFEM mesh",
       R"(^ *\d+ +\d+ +\d+\s*\n *(\S+ +){2,3}\d+\s*\n)",
       nullptr,
       Tool::by_hand,
       "Write it with savemesh(Th, \"a.mesh\"), and convert that with: gmsh a.mesh -save -format "
       "msh41"}};

    /// A file's name as one word of the shell.
    std::string
    shell_word(const std::string &file)
    {
      return file.find_first_of(" \t\n'\"\\$`&|;<>()[]{}*?!#~") == std::string::npos ?
               file :
               "'" + boost::replace_all_copy(file, "'", "'\\''") + "'";
    }

    std::string
    sibling(const std::string &file, const std::string &ending)
    {
      return shell_word(std::filesystem::path(file).replace_extension().string() + ending);
    }

    std::string
    extension(const std::string &file)
    {
      return lower_case(std::filesystem::path(file).extension().string());
    }

    /// A name for the result, which must not replace the file.
    std::string
    converted(const std::string &file)
    {
      return sibling(file, "-gmsh.msh");
    }

    std::string
    advice(const Format &format, const std::string &file, const unsigned int dim)
    {
      if (format.tool == Tool::by_hand)
        return format.hint;
      if (format.tool == Tool::meshio)
        return std::string("Convert it with: meshio convert -i ") + format.hint + " -o gmsh22 " +
               shell_word(file) + ' ' + converted(file);

      // Gmsh goes by the extension.
      const std::string input  = extension(file) == format.hint ?
                                   shell_word(file) :
                                   sibling(file, std::string("-copy") + format.hint);
      const bool        mesher = format.tool == Tool::mesher;
      return (mesher ? "Mesh it first with: " : "Convert it with: ") +
             (input == shell_word(file) ? "" : "cp " + shell_word(file) + ' ' + input + " && ") +
             "gmsh " + input + (mesher ? " -" + std::to_string(dim) : " -save") +
             " -format msh41 -o " + converted(file);
    }
  } // namespace

  std::string
  explain_other_format(const std::string &file, const std::string &text, const unsigned int dim)
  {
    const std::string head = lower_case(text.substr(0, head_size));
    if (std::regex_search(head, std::regex(R"(^\s*\$no[de]\s)")))
      return explain_other_version(file, 1);

    // Several programs call their files .msh or .mesh, so the contents count for more.
    for (const bool by_contents : {true, false})
      for (const Format &format : formats)
        if (const char *const pattern = by_contents ? format.signature : format.extensions;
            pattern != nullptr &&
            (by_contents ?
               std::regex_search(head, std::regex(pattern)) :
               std::regex_match(extension(file), std::regex(std::string("\\.(") + pattern + ')'))))
          return std::string(by_contents ? "this is " : "by its name this is ") + format.name +
                 ", not a Gmsh mesh. " + advice(format, file, dim);
    return "this is not a Gmsh mesh, which starts with $MeshFormat. If it is another program's, "
           "try: meshio convert -o gmsh22 " +
           shell_word(file) + ' ' + converted(file);
  }

  std::string
  explain_other_version(const std::string &file, const double version)
  {
    std::ostringstream text;
    text << "this is Gmsh's " << (version < 4.1 ? "old " : "") << "format " << version
         << ", and only 2.2 and 4.1 can be read. Convert it with: gmsh " << shell_word(file)
         << " -save -format msh41 -o " << converted(file);
    return text.str();
  }
} // namespace lbrfd::msh
