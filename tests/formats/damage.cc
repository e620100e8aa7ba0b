#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/vtu.h>
#include <lbrfd/exceptions.h>

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <map>
#include <optional>
#include <random>

namespace
{
  using namespace lbrfd::formats;

  /// The values, or nothing if the file is refused.
  std::optional<std::vector<double>>
  values_in(const std::string &bytes)
  {
    try
      {
        return is_vtk_xml(bytes) ? read_vtu(bytes, "a", "", 2, nullptr).at(0).values :
                                   read_grid(bytes, "a", 2).values;
      }
    catch (const lbrfd::InputError &)
      {
        return {};
      }
  }

  /// The fuzzer's seeds, but for text, which is still a grid if it is cut.
  std::map<std::string, std::string>
  binary_samples()
  {
    std::map<std::string, std::string> samples;
    for (const auto &entry :
         std::filesystem::directory_iterator(LBRFD_SOURCE_DIR "/tests/fuzz/seeds/data"))
      if (std::ifstream file(entry.path(), std::ios::binary); entry.path().extension() != ".csv")
        samples[entry.path().filename()] = {std::istreambuf_iterator<char>(file), {}};
    return samples;
  }

  TEST(DataFiles, ATruncatedOneIsRefusedUnlessAllItsValuesAreThere)
  {
    ASSERT_GE(binary_samples().size(), 8);
    for (const auto &[name, bytes] : binary_samples())
      {
        const std::vector<double> whole = values_in(bytes).value_or(std::vector<double>());
        ASSERT_FALSE(whole.empty()) << name;
        for (std::size_t size = 0; size < bytes.size(); ++size)
          ASSERT_EQ(values_in(bytes.substr(0, size)).value_or(whole), whole)
            << name << " cut at " << size;
      }
  }

  TEST(DataFiles, ADamagedOneIsRefusedOrGivesFiniteValues)
  {
    std::mt19937 random(1);
    for (const auto &[name, bytes] : binary_samples())
      for (unsigned int trial = 0; trial < 300; ++trial)
        {
          std::string damaged                = bytes;
          damaged[random() % damaged.size()] = static_cast<char>(random());
          for (const double value : values_in(damaged).value_or(std::vector<double>()))
            ASSERT_TRUE(std::isfinite(value)) << name;
        }
  }
} // namespace
