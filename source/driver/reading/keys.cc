#include <lbrfd/driver/reading/keys.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    /// The keys of a field, which stand in Equation if there is only u.
    std::vector<KeyDeclaration>
    field_keys(const std::string &section)
    {
      const bool changes_defaults = section == "Equation";
      return {
        {section,
         "Dynamics",
         "conserved",
         "conserved for u_t = div(M grad mu) + f, nonconserved for u_t = -M mu + f, or equilibrium "
         "for 0 = -mu + f. Here mu is the derivative of the free energy by u.",
         Affects::equations,
         false,
         changes_defaults},
        {section,
         "Stiffness",
         "1",
         "kappa(x, y, z), for the energy kappa/2 (grad u)^2. It may be 0.",
         Affects::equations},
        {section,
         "Curvature stiffness",
         "0",
         "lambda(x, y, z), for the energy lambda/2 (Laplace u)^2.",
         Affects::equations},
        {section,
         "Mobility",
         "1",
         "M, which may be 0, and may depend on the fields, their slopes, x, y, z and t.",
         Affects::equations},
        {section,
         "Cross mobility",
         "",
         "Other fields, each with the mobility of its mu in this field's equation, such as: b: "
         "0.3; c: -0.1*a*c. It holds in the other's equation too, unless that names this field.",
         Affects::equations},
        {section,
         "Current",
         "",
         "The components of a vector J, which adds -div J, such as: 2*u, 0. It may depend on the "
         "fields, their chemical potentials (mu), the slopes of both, x, y, z and t.",
         Affects::equations},
        {section,
         "Source",
         "auto",
         "f, which may depend on all that Current may, and linearly on the rates of the fields "
         "(u_t). Here and below, auto is "
         "what makes the exact solution hold, or 0 without one. It may be a term of a sum.",
         Affects::equations},
        {section,
         "Initial value",
         "auto",
         "u(x, y, z) at t = 0. It may use random(seed, length). In equilibrium it is only a first "
         "guess.",
         Affects::equations},
        {section,
         "Seeds",
         "",
         "Times, each with the value that u gets then, such as: 10: max(u, exp(-x^2)). A range may "
         "stand before the time, as in j = 1..5: 10*j: ...",
         Affects::equations},
        {section,
         "Exact solution",
         "",
         "u(x, y, z, t), if it is known. The run then reports its errors.",
         Affects::equations}};
    }
  } // namespace

  ParameterFile
  default_parameters(const std::vector<KeyDeclaration> &plugin_keys)
  {
    std::vector<KeyDeclaration> keys = {
      {"", "Dimension", "2", "1, 2 or 3.", Affects::space},
      {"",
       "Coordinates",
       "cartesian",
       "cartesian, axisymmetric or spherical. In the last two x is the radius, and integrals are "
       "those of the whole body. y is the axis, and spherical needs the Dimension 1.",
       Affects::space},
      {"",
       "Constants",
       "",
       "Named numbers for every expression, such as: a = 1, b = 2*pi",
       Affects::space},
      {"",
       "Plugin",
       "",
       "A shared library with a model written in C++. Its own keys go in the subsection that bears "
       "its name.",
       Affects::space,
       true},

      {"",
       "Analysis",
       "transient",
       "transient follows the solution in time, steady finds its final state, and modes finds the "
       "least rates of decay.",
       Affects::integration},
      {"",
       "Accuracy",
       "auto",
       "The share by which results may differ from the exact ones; auto is 1e-3. lbrfd chooses the "
       "mesh for it unless Cells, Refinements, Degree or a tolerance in space is given, and the "
       "steps unless Steps or Time/Tolerance is.",
       Affects::course},
      {"", "Modes", "6", "How many modes that analysis finds.", Affects::course},

      {"Mesh",
       "Shape",
       "box",
       "box, ball or file. The ball is the one that fills the box.",
       Affects::space},
      {"Mesh",
       "Lower corner",
       "0",
       "Of the box: one number, or one for each direction.",
       Affects::space},
      {"Mesh",
       "Upper corner",
       "1",
       "Of the box: one number, or one for each direction.",
       Affects::space},
      {"Mesh",
       "Cells",
       "auto",
       "In each direction: one number, or one for each. A ball has about so many across. If you "
       "choose the mesh, auto is 16.",
       Affects::space},
      {"Mesh",
       "Cell type",
       "hypercube",
       "hypercube or simplex, for a box or a ball. A square is cut from (1, 0) to (0, 1).",
       Affects::space},
      {"Mesh", "File", "", "A Gmsh .msh file, for the shape file.", Affects::space, true},
      {"Mesh",
       "Refinements",
       "auto",
       "How often each cell is halved in every direction. If you choose the mesh, auto is 0.",
       Affects::space},
      {"Mesh", "Periodic", "", "The periodic directions, such as: x, y", Affects::space},

      {"Data",
       "File",
       "",
       "A PNG or TIFF image, a text or CSV grid, a .npy array, a .vtu, or a .pvd for its last "
       "entry. The "
       "subsection's title, as in Data height, is then a function of position in every expression "
       "of the model.",
       Affects::equations,
       true},
      {"Data",
       "Array",
       "",
       "Which one, in a VTU file; by default the first field of a run.",
       Affects::equations},
      {"Data",
       "Lower corner",
       "auto",
       "Of the box that the pixels of a grid fill; auto is that around the mesh.",
       Affects::equations},
      {"Data", "Upper corner", "auto", "Of the same box.", Affects::equations},

      {"Table",
       "File",
       "",
       "A text or CSV file whose columns are one or two arguments and then the value. The "
       "subsection's title, as in Table g, is then a smooth function in every expression of the "
       "model.",
       Affects::equations,
       true},

      {"Equation",
       "Definitions",
       "",
       "Named pieces for the expressions of the model, such as: well = (u^2 - 1)^2/4; m = 0.1. "
       "Each may use the fields and the pieces before it.",
       Affects::equations},
      {"Equation",
       "Potential",
       "0",
       "F, the density of the free energy. It may depend on the fields, their slopes (u_x, ...), "
       "x, y, z and t.",
       Affects::equations},

      {"Equation",
       "Random length",
       "auto",
       "For random(seed) without a length; auto is that of the shortest wave that can grow, and at "
       "most an eighth of the domain.",
       Affects::equations},

      {"Equation",
       "Poisson ratio",
       "",
       "With a number, u is a Kirchhoff plate whose rigidity is Stiffness.",
       Affects::space},
      {"Equation",
       "Point loads",
       "",
       "Places, each with a force that may depend on t, such as: 0.5, 0.5: 1; 0.2, 0.7: sin(t)",
       Affects::equations},
      {"Equation",
       "Point supports",
       "",
       "Places where a plate or a beam is held at u = 0, such as: 0, 0; 1, 0",
       Affects::equations},

      {"Boundary",
       "Type",
       "clamped",
       "clamped, simply supported or no flux; for a plate or a beam also sliding and free; for a "
       "field of second order, fixed (its default) or no flux, which is also called free; with a "
       "Current also outflow. The "
       "subsection's title names box "
       "sides (left, right, bottom, top, back, front), numbers or Gmsh groups; all covers the "
       "rest.",
       Affects::equations},
      {"Boundary",
       "Value",
       "auto",
       "u, where clamped, simply supported or fixed. Boundary data may depend on all that Current "
       "may, and on the "
       "outward normal nx, ny, nz.",
       Affects::equations},
      {"Boundary",
       "Normal derivative",
       "auto",
       "du/dn, where clamped, sliding or of no flux.",
       Affects::equations},
      {"Boundary",
       "Laplacian",
       "auto",
       "Laplace u, where simply supported. A plate takes Moment in its place.",
       Affects::equations},
      {"Boundary",
       "Flux",
       "auto",
       "What flows in, M dmu/dn - J.n, where of no flux, and at sixth order where clamped. It is "
       "for a field that is conserved or has a Current.",
       Affects::equations},
      {"Boundary",
       "Traction",
       "auto",
       "The normal part of dF/d(grad u) - grad(lambda Laplace u), where of no flux, if the field "
       "has either term.",
       Affects::equations},
      {"Boundary",
       "Chemical potential",
       "auto",
       "mu, where a conserved field is simply supported, if it is of sixth order or has its "
       "gradient in the potential. In the second case it replaces Laplacian.",
       Affects::equations},

      {"Boundary",
       "Moment",
       "auto",
       "The bending moment -kappa (u_nn + nu u_tt) of a plate, where simply supported or free.",
       Affects::equations},
      {"Boundary",
       "Shear",
       "auto",
       "The force for each unit of length on a plate's edge, in the direction of u, where free or "
       "sliding.",
       Affects::equations},

      {"Boundary",
       "Wall energy",
       "0",
       "gamma, where of no flux, or on any edge of a plate that is not clamped. It may depend on "
       "the fields, x, y, z and t. Its integral is a "
       "part of the free "
       "energy, and sets a contact angle.",
       Affects::equations},

      {"Space",
       "Degree",
       "auto",
       "The polynomial degree k, from 1 to 10. If you choose the mesh, auto is 3.",
       Affects::space},
      {"Space",
       "Tolerance",
       "auto",
       "Above 0 the mesh adapts, so that the relative L2 error in space follows this. It is never "
       "coarser than the given mesh. If you choose the mesh, auto is 0.",
       Affects::course},
      {"Space",
       "Data tolerance",
       "auto",
       "Above 0 the mesh and the integrals follow every jump, peak and pole of the data to this "
       "share. If you choose the mesh, auto is 0.",
       Affects::space},
      {"Space",
       "Maximum refinements",
       "auto",
       "How often Tolerance may halve a cell of the given mesh; auto is 16.",
       Affects::course},
      {"Space",
       "Boundary value penalty",
       "auto",
       "On u at clamped boundaries. Each penalty is auto or an expression of k and h, such as "
       "10*k^2/h.",
       Affects::equations},
      {"Space",
       "Boundary slope penalty",
       "0",
       "On du/dn at clamped boundaries.",
       Affects::equations},
      {"Space",
       "Interior penalty",
       "auto",
       "On the jumps in the Laplacians. Simply supported boundaries take twice this.",
       Affects::equations},
      {"Space",
       "Interior jump penalty",
       "0",
       "On the jumps of u in the evolution equation.",
       Affects::equations},
      {"Space",
       "Initial projection",
       "l2",
       "l2, or global for the projection that the method's analysis uses.",
       Affects::equations},

      {"Time", "End", "1", "The run goes from 0 to this time.", Affects::course},
      {"Time",
       "Steps",
       "auto",
       "The number of equal steps. If you choose the steps, auto is 100.",
       Affects::course},
      {"Time",
       "Scheme",
       "auto",
       "A zero-stable lbrfd(n,d), bdf1 to bdf6, or lbrfd for an order that varies with adaptive "
       "steps. If you choose the steps, auto is lbrfd(6,3). See: lbrfd scheme --list",
       Affects::integration},
      {"Time",
       "Startup",
       "coupled",
       "coupled, radau, or exact (which needs the exact solution).",
       Affects::integration},
      {"Time",
       "Tolerance",
       "auto",
       "Above 0 the step adapts, so that the relative error follows this, and Steps is not used. "
       "If you choose the steps, auto is 0.",
       Affects::course},
      {"Time",
       "Follow data",
       "auto",
       "yes or no: whether adaptive steps end at each jump of the data, and resolve every pulse. "
       "If you choose the steps, auto is no.",
       Affects::course},
      {"Time",
       "Maximum step",
       "auto",
       "The longest adaptive step; auto is End/50.",
       Affects::course},

      {"Time",
       "Stop when",
       "",
       "A condition on the columns of history.csv, such as: min < 1e-3. The run finishes at the "
       "moment at which it "
       "comes to hold.",
       Affects::course},

      {"Solver",
       "Type",
       "auto",
       "direct, iterative, or auto, which takes transforms on a box where it can, and else chooses "
       "by size, dimension and memory.",
       Affects::course},

      {"Output",
       "Snapshots",
       "10",
       "VTU files at so many times, and one at t = 0; 0 for none.",
       Affects::course},
      {"Output",
       "Snapshot times",
       "linear",
       "linear for equal intervals, logarithmic for equal factors from End/1000 on, or a list such "
       "as: 0, 1, 5. A list "
       "takes the place of Snapshots.",
       Affects::course},
      {"Output",
       "Diagnostics every",
       "1",
       "The steps between rows of history.csv; 0 for the final time alone.",
       Affects::course},
      {"Output", "Times", "", "Further times that get a row, such as: 1, 5, 10", Affects::course},
      {"Output",
       "Probes",
       "",
       "Points at which the fields are recorded, such as: 0.5, 0.5; 0.25, 0.5",
       Affects::integration},
      {"Output",
       "Integrals",
       "",
       "Named integrals over the domain, such as: area = if(u > 0.5, 1, 0); slope = u_x^2 + u_y^2",
       Affects::integration},
      {"Output",
       "Fields",
       "",
       "Named functions of the solution for the snapshots, the lines, the probes and the report, "
       "such as: pressure = u*mu; steepness = u_x^2",
       Affects::integration},
      {"Output",
       "Crossings",
       "",
       "Named level sets, each with the ends of a line, such as: tip = u > 0: 0, 0: 1, 0. The "
       "history gets the distance from the first end to the last crossing.",
       Affects::integration},
      {"Output",
       "Regions",
       "",
       "Named comparisons, such as: drops = u > 0.5. The history gets the number and the sizes of "
       "the separate regions in which each holds.",
       Affects::integration},
      {"Output",
       "Lines",
       "",
       "Lines by their ends, such as: 0, 0.5: 1, 0.5; 0, 0: 1, 1. Each gives a CSV profile at "
       "every snapshot.",
       Affects::course},
      {"Output",
       "Maximum norm",
       "true maximum",
       "How the largest error is found: true maximum, or paper for the few points with which the "
       "paper's tables agree.",
       Affects::course},
      {"Output",
       "Checkpoint every",
       "auto",
       "The steps between checkpoints; auto is every three minutes, and more often on several "
       "ranks. The end gets one too, unless "
       "this is 0.",
       Affects::course}};

    for (const std::string section : {"Equation", "Field"})
      {
        const std::vector<KeyDeclaration> more = field_keys(section);
        keys.insert(
          std::find_if(keys.begin(),
                       keys.end(),
                       [](const KeyDeclaration &key) { return key.section == "Boundary"; }),
          more.begin(),
          more.end());
      }
    keys.insert(keys.end(), plugin_keys.begin(), plugin_keys.end());
    return {keys, {"Boundary"}, "Field", {"Data", "Table"}};
  }
} // namespace lbrfd
