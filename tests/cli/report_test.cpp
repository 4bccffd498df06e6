#include <algorithm>
#include <cmath>
#include <random>
#include <sstream>

#include "cli/report/report_page.hpp"
#include "workshop.hpp"

namespace kerf {
namespace {

using doctest::Approx;

TrackPoint sample_at(double x_mm, double y_mm, double error_mm, std::int64_t line) {
  return {{{x_mm, y_mm}}, 0.001, 600, error_mm, line, line};
}

/// The points of the first polyline of that class.
std::vector<Position> polyline(const Text& page, const std::string& name) {
  const std::size_t from = page.find("points='", page.find("<polyline class='" + name)) + 8;
  std::istringstream numbers(page.substr(from, page.find('\'', from) - from));
  std::vector<Position> points;
  char comma = 0;
  for (Position point; numbers >> point[0] >> comma >> point[1];) points.push_back(point);
  return points;
}

TEST_CASE("a sketch keeps corners, and drops the points between them") {
  PathSketch sketch({}, 0.02, 100);
  for (int step = 1; step <= 1000; ++step) sketch.add(sample_at(step, 0, 0, 1));
  for (int step = 1; step <= 1000; ++step) sketch.add(sample_at(1000, step, 0, 2));
  REQUIRE(sketch.strokes().size() == 3);
  CHECK(sketch.strokes()[1].end == Position{{1000, 0}});
  CHECK(sketch.strokes()[2].line == 2);
}

TEST_CASE("however often a sketch coarsens, the worst point keeps its place") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> share;
  PathSketch sketch({}, 0.02, 200);
  Timeline timeline(0.001);
  for (int line = 1; line <= 20000; ++line) {
    TrackPoint sample =
        sample_at(100 * share(random), 100 * share(random), 0.01 * share(random), line);
    if (line == 777) sample = sample_at(12, 34, 0.5, line);
    sample.rapid = line % 2 == 0;
    sketch.add(sample);
    timeline.add(sample);
  }
  CHECK(sketch.strokes().size() <= 200);
  const PathSketch::Stroke& worst = sketch.strokes().at(sketch.worst());
  CHECK(worst.end == Position{{12, 34}});
  CHECK(worst.line == 777);
  CHECK(worst.error_mm.high == 0.5);

  CHECK(timeline.slices().size() <= Timeline::most_slices);
  CHECK(timeline.duration_s() == Approx(20));
  CHECK(timeline.slices().at(static_cast<std::size_t>(0.7765 / timeline.slice_s())).most_error_mm ==
        0.5);
}

TEST_CASE("peaks are the highest errors, one for each place") {
  Peaks peaks;
  for (int line = 1; line <= 20; ++line) {
    for (const double share : {0.5, 1.0, 0.5}) {
      peaks.add(sample_at(10 * line + share, 0, share * line / 100, line));
    }
  }
  peaks.add(sample_at(201, 0, 0.195, 99));  // The last corner again, one pass deeper.
  std::vector<std::int64_t> lines;
  for (const TrackPoint& peak : peaks.samples()) lines.push_back(peak.line);
  CHECK(lines == std::vector<std::int64_t>{20, 19, 18, 17, 16, 15});
}

TEST_CASE("a transit is the one pass that holds the peak, cut to the ball") {
  Transit transit(sample_at(0, 0, 0.1, 10), 5, {{-100, 3}});
  transit.add(sample_at(100, 3, 0.9, 1));  // An earlier pass.
  transit.add(sample_at(100, -4, 0, 9));
  transit.add(sample_at(-100, -4, 0.1, 10));
  transit.add(sample_at(100, 4, 0.9, 30));  // A later one.
  const std::vector<Position> points = transit.points();
  REQUIRE(points.size() == 2);
  CHECK(norm(points[0] - Position{{3, -4}}) < 1e-9);
  CHECK(norm(points[1] - Position{{-3, -4}}) < 1e-9);
  CHECK(transit.max_error_mm() == 0.1);
}

TEST_CASE_FIXTURE(Workshop, "a report with both tracks full of long numbers is under 5 MB") {
  Track track({}, 0.02, 0.001);
  for (std::size_t index = 1; index < Track::most_strokes; ++index) {
    const double wiggle = static_cast<double>(index % 2);
    track.add({{{-2000 - wiggle, -1000, -100}}, 0.001, 12000, 1.5, 9'999'999});
  }
  REQUIRE(track.sketch.strokes().size() == Track::most_strokes);
  Output output(expect(0, "printf %s $PWD/r.html").out);
  write_report_page(output, {track, track}, {}, Program::from_text(""));
  output.commit();
  CHECK(read("r.html").size() < 5'000'000);
}

TEST_CASE_FIXTURE(Workshop, "a close-up draws the paths and the band to one scale") {
  write_program("circle.nc", "G2 I10 P2 F3000");
  expect(0, "kerf dry-run circle.nc --machine lag.toml --report r.html");
  const Text page = read("r.html");
  const double band_px = std::stod(page.substr(page.find("class='band' stroke-width='") + 27));
  const double px_per_mm = band_px / (2 * 0.02);

  // Over so short a stretch the programmed circle is its chord, to within 0.002 mm.
  const std::vector<Position> programmed = polyline(page, "programmed");
  const Position along = programmed.back() - programmed.front();
  const auto furthest_mm = [&](const std::string& name) {
    double furthest_px = 0;
    for (const Position& point : polyline(page, name)) {
      const Position from = point - programmed.front();
      furthest_px =
          std::max(furthest_px, std::abs(from[0] * along[1] - from[1] * along[0]) / norm(along));
    }
    return furthest_px / px_per_mm;
  };
  const double shrink_mm = 10 * (1 - 1 / std::hypot(1, 50.0 / 10 / 40));
  CHECK(std::abs(furthest_mm("unprotected") - shrink_mm) < 0.01);
  CHECK(furthest_mm("predicted") > 0.005);
  CHECK(furthest_mm("predicted") < 0.03);
}

TEST_CASE_FIXTURE(Workshop, "the plot is well-formed, to scale, and keeps its title as text") {
  write_program("<b>&\x01.nc", "G61 G1 X90 F3000\nY30\nG0 X0");
  expect(0, "kerf dry-run ./*.nc --machine ideal.toml --plot p.svg");
  const auto query = [&](const std::string& path) {
    return expect(0, "xmllint --xpath \"string(" + path + ")\" p.svg").out;
  };
  CHECK_HAS(query("/*/*[1]"), "./<b>&\uFFFD.nc");
  // 90 mm across 900 pixels, inside a margin of 30.
  CHECK_HAS(query("//*[@class='cut']/@d"), "M30.00 330.00");
  CHECK_HAS(query("//*[@class='cut']/@d"), "L930.00 330.00");
  CHECK_HAS(query("//*[@class='rapid']/@d"), "L30.0");
}

}  // namespace
}  // namespace kerf
