#include <lbrfd/output/report/base64.h>
#include <lbrfd/output/report/field_image.h>
#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/png.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <zlib.h>

#include <cmath>
#include <random>

#include "files.h"

namespace lbrfd::report
{
  using testing::ElementsAre;
  using testing::HasSubstr;

  namespace
  {
    std::string
    labels(const Axis &axis)
    {
      std::string text;
      for (const Axis::Tick &tick : axis.ticks())
        text += (text.empty() ? "" : " ") + tick.label;
      return text;
    }

    /// The PNG file of the first image in a document.
    std::string
    first_png(const std::string &svg)
    {
      using namespace boost::archive::iterators;
      using Decoder = transform_width<binary_from_base64<std::string::const_iterator>, 8, 6>;
      const std::size_t start = svg.find("base64,") + 7;
      return {Decoder(svg.begin() + start), Decoder(svg.begin() + svg.find('\'', start))};
    }
  } // namespace

  TEST(Axis, LabelsRoundNumbers)
  {
    EXPECT_EQ(labels(Axis({0, 1}, Scale::linear, 6)), "0 0.2 0.4 0.6 0.8 1");
    EXPECT_EQ(labels(Axis({-0.31, 0.3}, Scale::linear, 8)), "-0.3 -0.2 -0.1 0 0.1 0.2 0.3");
    EXPECT_EQ(labels(Axis({0, 1.6e-7}, Scale::linear, 5)), "0 50 100 150");
    EXPECT_EQ(Axis({0, 1.6e-7}, Scale::linear, 5).title("x"), "x / 10⁻⁹");
    EXPECT_EQ(labels(Axis({3e-13, 2e-3}, Scale::logarithmic, 8)), "1e-12 1e-10 1e-8 1e-6 1e-4");
    EXPECT_EQ(labels(Axis({0.04, 0.8}, Scale::logarithmic, 8)), "0.05 0.1 0.2 0.5");
    EXPECT_EQ(labels(Axis({0.03, 0.051}, Scale::logarithmic, 4)), "0.03 0.04 0.05");
    EXPECT_DOUBLE_EQ(Axis({1e-4, 1}, Scale::logarithmic, 8).fraction(0.1), 0.75);
  }

  TEST(Axis, ShowsTheDriftOfAConservedQuantity)
  {
    const Axis axis({0.25 - 1.1e-13, 0.25 + 2.1e-13}, Scale::linear, 5);
    EXPECT_EQ(axis.title("mass"), "(mass \u2212 0.25) / 10⁻¹⁵");
    EXPECT_EQ(labels(axis), "-100 0 100 200");
  }

  TEST(Axis, AnyRangeGetsAFewTicksInOrder)
  {
    std::mt19937 generator(1);
    const auto   power_of_ten = [&](const double least, const double greatest) {
      return std::pow(10., std::uniform_real_distribution(least, greatest)(generator));
    };
    for (unsigned int trial = 0; trial < 4000; ++trial)
      {
        const Scale  scale = trial % 2 == 0 ? Scale::linear : Scale::logarithmic;
        const double lower = (trial % 4 == 0 ? -1 : 1) * power_of_ten(-200, 200);
        const Axis   axis({lower, lower + std::abs(lower) * power_of_ten(-17, 10)}, scale, 8);
        ASSERT_THAT(axis.ticks().size(), testing::AllOf(testing::Ge(2), testing::Le(8))) << trial;
        double previous = -1e-6;
        for (const Axis::Tick &tick : axis.ticks())
          {
            ASSERT_GT(axis.fraction(tick.value), previous) << trial;
            previous = axis.fraction(tick.value);
          }
        ASSERT_LT(previous, 1 + 1e-6);
      }
  }

  TEST(LinePlot, ThinsALongHistoryButKeepsASpike)
  {
    LinePlot plot("", "", "");
    plot.x_window = plot.y_window = {0, 1};
    plot.curves.emplace_back();
    for (unsigned int i = 0; i <= 200000; ++i)
      plot.curves[0].points.push_back({i / 200000., i == 100100 ? 1 : 0.1 + 0.1 * std::sin(i)});
    const std::string svg = plot.as_svg();
    EXPECT_LT(svg.size(), 30000);
    EXPECT_THAT(svg, HasSubstr("L220.2,0.0"));
  }

  TEST(LinePlot, SurvivesDegenerateData)
  {
    const std::vector<std::vector<Point>> cases = {{},
                                                   {{1, 0}},
                                                   {{1, 2}, {1, 2}},
                                                   {{1, NAN}, {2, INFINITY}},
                                                   {{1, -1.7e308}, {2, 1.7e308}, {3, 1}},
                                                   {{1, 1e-269}, {2, 1e269}},
                                                   {{1, 5e-324}, {2, 0}}};
    for (const Scale scale : {Scale::linear, Scale::logarithmic})
      for (const std::vector<Point> &points : cases)
        {
          LinePlot plot(hostile, hostile, hostile);
          plot.x_scale = plot.y_scale = scale;
          plot.curves.push_back(
            {hostile, points, Curve::Style::line, scale == Scale::linear ? 0. : 2.});
          expect_sound_svg(plot.as_svg());
        }
  }

  // The examples of RFC 4648.
  TEST(Png, Base64)
  {
    EXPECT_EQ(base64("foob"), "Zm9vYg==");
    EXPECT_EQ(base64("fooba"), "Zm9vYmE=");
    EXPECT_EQ(base64("foobar"), "Zm9vYmFy");
  }

  TEST(FieldPicture, HasYUpwardsAndIsClearOutsideTheDomain)
  {
    const std::string svg = field_picture({hostile, 2, 2, {0, 0}, {1, 1}, {-1, NAN, 0, 1}});
    expect_sound_svg(svg);

    const std::string png = first_png(svg);
    EXPECT_THAT(png, testing::StartsWith("\x89PNG\r\n\x1a\n"));
    EXPECT_THAT(png, HasSubstr("IEND\xAE\x42\x60\x82"));
    EXPECT_EQ(png.substr(png.find("PLTE") + 4 + 3, 3), "\x44\x01\x54");

    const std::size_t  start = png.find("IDAT") + 4;
    std::vector<Bytef> rows(6);
    uLongf             size = rows.size();
    ASSERT_EQ(
      uncompress(
        rows.data(), &size, reinterpret_cast<const Bytef *>(&png[start]), png.size() - start),
      Z_OK);
    // Each row starts with its filter, 2: the difference from the row above, modulo 256.
    EXPECT_THAT(rows, ElementsAre(2, 128, 255, 2, 256 + 1 - 128, 256 + 0 - 255));
  }

  TEST(FieldPicture, SurvivesConstantAndEmptyFields)
  {
    for (const double value : {0., 3., std::nan("")})
      expect_sound_svg(field_picture({"", 2, 2, {0, 0}, {1e3, 1}, std::vector(4, value)}));
    EXPECT_THROW(field_picture({"", 2, 2, {0, 0}, {1, 1}, {1}}), std::invalid_argument);
  }
} // namespace lbrfd::report
