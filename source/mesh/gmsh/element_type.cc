#include <lbrfd/mesh/gmsh/element_type.h>

#include <map>

namespace lbrfd::msh
{
  namespace
  {
    // clang-format off
    const Shape point         {"point",         0, 1, {0x1}};
    const Shape line          {"line",          1, 2, {0x1, 0x2, 0x3}};
    const Shape triangle      {"triangle",      2, 3, {0x1, 0x2, 0x4, 0x3, 0x6, 0x5}};
    const Shape quadrilateral {"quadrilateral", 2, 4, {0x1, 0x2, 0x8, 0x4, 0x3, 0xa, 0xc, 0x5, 0xf}};
    const Shape tetrahedron   {"tetrahedron",   3, 4, {0x1, 0x2, 0x4, 0x8, 0x3, 0x6, 0x5, 0x9, 0xc, 0xa}};
    const Shape hexahedron    {"hexahedron",    3, 8, {
      0x01, 0x02, 0x08, 0x04, 0x10, 0x20, 0x80, 0x40,                         // corners
      0x03, 0x05, 0x11, 0x0a, 0x22, 0x0c, 0x88, 0x44, 0x30, 0x50, 0xa0, 0xc0, // edges
      0x0f, 0x33, 0x55, 0xaa, 0xcc, 0xf0, 0xff}};                             // faces and centre
    // clang-format on

    std::map<int, ElementType>
    element_types()
    {
      std::map<int, ElementType> types = {{15, {&point, 1, 1}}};

      // The numbers of a family of elements, by ascending order p.
      const auto add = [&](const Shape            &shape,
                           unsigned int            p,
                           const std::vector<int> &numbers,
                           const auto             &n_nodes) {
        for (const int number : numbers)
          {
            types[number] = {&shape, p, n_nodes(p)};
            ++p;
          }
      };
      add(line, 1, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, [](auto p) { return p + 1; });
      add(triangle, 1, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, [](auto p) {
        return (p + 1) * (p + 2) / 2;
      });
      add(quadrilateral, 1, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, [](auto p) {
        return (p + 1) * (p + 1);
      });
      add(tetrahedron, 1, {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, [](auto p) {
        return (p + 1) * (p + 2) * (p + 3) / 6;
      });
      add(hexahedron, 1, {5, 12, 92, 93, 94, 95, 96, 97, 98}, [](auto p) {
        return (p + 1) * (p + 1) * (p + 1);
      });

      // Incomplete elements have nodes on their edges only.
      add(triangle, 3, {20, 22, 24, 52, 53, 54, 55, 56}, [](auto p) { return 3 * p; });
      add(quadrilateral, 2, {16, 39, 40, 41, 57, 58, 59, 60, 61}, [](auto p) { return 4 * p; });
      add(tetrahedron, 3, {137, 32, 33, 79, 80, 81, 82, 83}, [](auto p) { return 6 * p - 2; });
      add(hexahedron, 2, {17, 99, 100, 101, 102, 103, 104, 105}, [](auto p) { return 12 * p - 4; });
      return types;
    }
  } // namespace

  const ElementType *
  find_element_type(const int number)
  {
    static const std::map<int, ElementType> types = element_types();
    const auto                              found = types.find(number);
    return found != types.end() ? &found->second : nullptr;
  }
} // namespace lbrfd::msh
