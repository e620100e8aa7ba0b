#include "files.h"

#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    void
    expect_finite_attributes(const boost::property_tree::ptree &element)
    {
      for (const auto &[name, child] : element)
        if (name == "d" || name == "x" || name == "y" || name == "viewBox")
          EXPECT_THAT(child.data(), testing::Not(testing::ContainsRegex("nan|inf")));
        else
          expect_finite_attributes(child);
    }
  } // namespace

  void
  expect_sound_svg(const std::string &svg)
  {
    std::istringstream          stream(svg);
    boost::property_tree::ptree document;
    ASSERT_NO_THROW(read_xml(stream, document));
    EXPECT_EQ(document.count("svg"), 1);
    expect_finite_attributes(document);
  }
} // namespace lbrfd
