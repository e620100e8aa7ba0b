#include <lbrfd/mesh/gmsh/contents.h>
#include <lbrfd/mesh/gmsh/other_formats.h>
#include <lbrfd/model/spelling.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <unordered_map>

namespace lbrfd::msh
{
  namespace
  {
    /// Reads the sections, as the chapter "MSH file format" of Gmsh's manual lays them out.
    class SectionReader
    {
    public:
      explicit SectionReader(Cursor &cursor)
        : in(cursor)
      {
      }

      Contents
      read(const unsigned int dim)
      {
        read_format(dim);
        for (std::string header = in.word(); !header.empty(); header = in.word())
          {
            if (header[0] != '$')
              in.fail("expected the start of a section, such as $Nodes");
            const std::string end = "$End" + header.substr(1);
            if (read_section(lower_case(header)))
              in.expect(end);
            else
              in.skip_past(end);
          }
        return std::move(contents);
      }

    private:
      void
      read_format(const unsigned int dim)
      {
        std::string first = lower_case(in.word());
        for (; first == "$comments"; first = lower_case(in.word()))
          in.skip_past("$EndComments");
        if (first != "$meshformat")
          in.fail(explain_other_format(in.file(), in.text(), dim));

        const double version = in.real();
        is_version_2         = version >= 2 && version < 3;
        if (!is_version_2 && version != 4.1)
          in.fail(explain_other_version(in.file(), version));
        const bool is_binary = in.integer() != 0;
        if (in.integer() != 8 && is_binary)
          in.fail("only binary files with 8-byte numbers can be read; save the mesh as ASCII");
        if (is_binary)
          in.detect_byte_order();
        in.expect("$EndMeshFormat");
      }

      /// False for a section that does not matter here.
      bool
      read_section(const std::string &header)
      {
        if (header == "$physicalnames")
          read_names();
        else if (header == "$entities" || header == "$partitionedentities")
          read_entities(header != "$entities");
        else if (header == "$nodes" || header == "$parametricnodes")
          is_version_2 ? read_nodes_2(header != "$nodes") :
                         read_blocks(&SectionReader::read_node_block);
        else if (header == "$elements")
          is_version_2 ? read_elements_2() : read_blocks(&SectionReader::read_element_block);
        else if (header == "$periodic")
          read_links();
        else
          return false;
        return true;
      }

      void
      read_names()
      {
        for (std::size_t n = count(); n > 0; --n)
          {
            const int         dim = in.integer(), tag = in.integer();
            const std::string rest = in.line();
            const std::size_t open = rest.find('"'), close = rest.rfind('"');
            if (open == close)
              in.fail("expected a name in quotes; the file may be truncated");
            contents.names[{dim, tag}] = rest.substr(open + 1, close - open - 1);
          }
      }

      void
      read_entities(const bool is_partitioned)
      {
        in.begin_data();
        if (is_partitioned)
          {
            in.size();
            integers(2 * count()); // ghost entities
          }
        const std::array<std::size_t, 4> n_entities = {count(), count(), count(), count()};
        for (int dim = 0; dim < 4; ++dim)
          for (std::size_t n = n_entities[dim]; n > 0; --n)
            {
              const int tag    = in.integer();
              Entity   &entity = entities[{dim, tag}];
              entity.tag       = is_partitioned ? integers(2)[1] : tag;
              if (is_partitioned)
                integers(count());
              skip_reals(dim == 0 ? 3 : 6); // bounding box
              entity.groups = groups(integers(count()));
              if (dim > 0)
                integers(count()); // bounding entities
            }
      }

      void
      read_nodes_2(const bool is_parametric)
      {
        std::size_t n = count();
        for (in.begin_data(); n > 0; --n)
          {
            name_node(in.integer());
            read_position();
            if (is_parametric)
              skip_reals(integers(2)[0] % 3); // none at points and in volumes
          }
      }

      void
      read_elements_2()
      {
        std::size_t n_left    = count();
        const bool  is_binary = in.begin_data();
        while (n_left > 0)
          {
            // A binary file gives the type and the number of tags once for a run of elements.
            Element element;
            if (!is_binary)
              element = start_element(in.integer());
            const ElementType *const type   = read_type();
            const std::size_t        n_run  = is_binary ? in.integer() : 1;
            const std::size_t        n_tags = in.plausible(in.integer());
            if (n_run > n_left)
              in.fail("there are more elements than the section announces");
            n_left -= n_run;

            for (std::size_t e = 0; e < n_run; ++e)
              {
                if (is_binary)
                  element = start_element(in.integer());
                std::vector<int> tags = integers(n_tags);
                tags.resize(2);
                finish_element(element, type, {tags[1], groups({tags[0]})});
              }
          }
      }

      void
      read_blocks(void (SectionReader::*read_block)(int dim, int entity))
      {
        in.begin_data();
        const std::size_t n_blocks = count();
        count();
        in.size(); // the least tag
        in.size(); // the greatest tag
        for (std::size_t b = 0; b < n_blocks; ++b)
          {
            const int dim = in.integer();
            (this->*read_block)(dim, in.integer());
          }
      }

      void
      read_node_block(const int dim, int /*entity*/)
      {
        const bool        is_parametric = in.integer() != 0;
        const std::size_t n_nodes       = count();
        for (std::size_t n = 0; n < n_nodes; ++n)
          name_node(in.size());
        for (std::size_t n = 0; n < n_nodes; ++n)
          {
            read_position();
            skip_reals(is_parametric ? dim : 0);
          }
      }

      void
      read_element_block(const int dim, const int tag)
      {
        const Entity &entity = entities.try_emplace({dim, tag}, Entity{tag, {}}).first->second;
        const ElementType *const type = read_type();
        for (std::size_t n = count(); n > 0; --n)
          finish_element(start_element(in.size()), type, entity);
      }

      void
      read_links()
      {
        // In format 2.2 this section is always text.
        if (!is_version_2)
          in.begin_data();
        for (std::size_t n_links = count(); n_links > 0; --n_links)
          {
            PeriodicLink &link = contents.links.emplace_back();
            link.dim           = integers(3)[0];
            if (!is_version_2)
              skip_reals(count()); // the affine map
            else if (in.accept("Affine"))
              in.line();

            // Gmsh also lists nodes that it does not save.
            for (std::size_t n = count(); n > 0; --n)
              if (const auto copy = index_of_node.find(in.size()),
                  master          = index_of_node.find(in.size());
                  copy != index_of_node.end() && master != index_of_node.end())
                link.pairs.emplace_back(copy->second, master->second);
          }
      }

      void
      name_node(const std::size_t tag)
      {
        if (!index_of_node.emplace(tag, index_of_node.size()).second)
          in.fail("node " + std::to_string(tag) + " is defined twice");
      }

      void
      read_position()
      {
        contents.nodes.push_back({in.real(), in.real(), in.real()});
      }

      const ElementType *
      read_type()
      {
        const int                number = in.integer();
        const ElementType *const type   = find_element_type(number);
        if (type == nullptr)
          in.fail("element type " + std::to_string(number) +
                  " cannot be used; cells must be lines, triangles, quadrilaterals, tetrahedra or "
                  "hexahedra, and not prisms or pyramids. " +
                  splitting_advice);
        return type;
      }

      Element
      start_element(const std::size_t tag) const
      {
        return {nullptr, tag, in.offset(), {}, 0, {}};
      }

      struct Entity
      {
        int              tag = 0;
        std::vector<int> groups;
      };

      void
      finish_element(Element element, const ElementType *type, const Entity &entity)
      {
        element.type           = type;
        element.elementary_tag = entity.tag;
        element.physical_tags  = entity.groups;
        for (unsigned int n = 0; n < type->n_nodes; ++n)
          {
            const std::size_t tag   = is_version_2 ? in.integer() : in.size();
            const auto        found = index_of_node.find(tag);
            if (found == index_of_node.end())
              in.fail("element " + std::to_string(element.tag) + " uses node " +
                      std::to_string(tag) + ", which the file does not define");
            element.nodes.push_back(found->second);
          }
        contents.elements.push_back(std::move(element));
      }

      /// A physical tag's sign gives an orientation, and zero stands for no group.
      std::vector<int>
      groups(const std::vector<int> &tags) const
      {
        if (tags.size() > 100)
          in.fail("an entity is in more than 100 physical groups");
        std::vector<int> positive;
        for (const int tag : tags)
          if (tag != 0 && tag != std::numeric_limits<int>::min())
            positive.push_back(std::abs(tag));
        return positive;
      }

      std::size_t
      count()
      {
        return in.plausible(in.size());
      }

      std::vector<int>
      integers(const std::size_t n)
      {
        std::vector<int> numbers(n);
        std::generate(numbers.begin(), numbers.end(), [&] { return in.integer(); });
        return numbers;
      }

      void
      skip_reals(const int n)
      {
        for (int i = 0; i < n; ++i)
          in.skip_real();
      }

      Cursor  &in;
      Contents contents;
      bool     is_version_2 = false;

      std::map<std::pair<int, int>, Entity>         entities;
      std::unordered_map<std::size_t, unsigned int> index_of_node;
    };
  } // namespace

  Contents
  read_contents(Cursor &cursor, const unsigned int dim)
  {
    return SectionReader(cursor).read(dim);
  }
} // namespace lbrfd::msh
