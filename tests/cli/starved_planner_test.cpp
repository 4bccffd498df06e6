// No command line can hold the planning thread up, so these join the parts of `run` themselves.
#include <utility>

#include "cli/motion/program_runner.hpp"
#include "run_shop.hpp"

namespace kerf {
namespace {

struct StarvedShop : RunShop {
  /// Runs `p.nc` on `m.toml` into `t.csv`, with the planning thread away for a while.
  std::optional<Interruption> run_with_absence(std::int64_t from_period, std::int64_t periods) {
    const JobSettings settings = load_job_settings({.machine_path = path_of("m.toml")});
    const Job job{settings, Program::open(path_of("p.nc"))};
    const ConnectionOptions options;
    Connection connection(job.machine(), options);
    TraceWriter trace(Output(path_of("t.csv")), job.machine(), job.start());
    RunMonitor monitor(job, {}, false, connection);
    RunRecord record(job, &trace, nullptr, monitor);
    MoveReader reader = job.read([](const Diagnostic& fault) { FAIL(fault.message); });
    Controller* running = nullptr;
    std::optional<Interruption> interruption = connection.drive(
        [&](Controller& controller) {
          running = &controller;
          ProgramRunner(job, connection, controller, record).run(reader);
        },
        [&](const LoopReport& report) {
          record.observe(report);
          if (report.period < from_period || running == nullptr) return;
          Controller& controller = *std::exchange(running, nullptr);
          while (controller.latest().period < from_period + periods) controller.wait();
        });
    trace.commit();
    position_known = connection.stored().state.unknown_axes(job.machine()).empty();
    return interruption;
  }

  bool position_known = false;
};

TEST_CASE_FIXTURE(StarvedShop, "a planner that falls behind stops the tool within every limit") {
  // X lags four times as much as Y. The path is a 12 mm square with a circle in it.
  expect(0,
         "sed -e 's/^max_acceleration.*/&\\nmax_jerk = 50000/' "
         "-e '0,/position_gain = 40/s//position_gain = 25/' "
         "-e 's/position_gain = 40/position_gain = 100/' lag.toml >m.toml");
  std::string body = "F4800";
  for (int lap = 0; lap < 20; ++lap) body += "\nG1 X6\nG3 X6 Y0 J6\nG1 X12\nY12\nX0\nY0";
  write_program("p.nc", body);
  const auto off_path_mm = [](double x, double y) {
    const double from_square = std::abs(std::max(std::abs(x - 6), std::abs(y - 6)) - 6);
    return std::min(from_square, std::abs(std::hypot(x - 6, y - 6) - 6));
  };

  // A stop can begin only where a queue ends, so the lap's length decides where they fall.
  for (std::int64_t from_period = 300; from_period < 12'000; from_period += 510) {
    CAPTURE(from_period);
    const std::optional<Interruption> stop = run_with_absence(from_period, 5000);
    REQUIRE(stop);
    CHECK(stop->cause == "the planner fell behind");
    CHECK(stop->code == ExitCode::machine_fault);
    CHECK(position_known);
    CHECK(peak_acceleration("t.csv") <= 1000.01);
    CHECK(peak_jerk("t.csv") <= 50100);
    const std::vector<double> x = trace_column("t.csv", 5);
    const std::vector<double> y = trace_column("t.csv", 6);
    double furthest_mm = 0;
    for (std::size_t k = 0; k < x.size(); ++k) {
      furthest_mm = std::max(furthest_mm, off_path_mm(x[k], y[k]));
    }
    CHECK(furthest_mm <= 0.02);
  }
}

TEST_CASE_FIXTURE(StarvedShop, "a planner that is away for under half a second changes nothing") {
  write_machine();
  write_program("p.nc", "G2 X0 Y0 I10 P3 F3000");
  REQUIRE_FALSE(run_with_absence(0, 0));
  const Text undisturbed = read("t.csv");
  for (std::int64_t from_period = 300; from_period < 1500; from_period += 47) {
    CAPTURE(from_period);
    CHECK_FALSE(run_with_absence(from_period, 480));
    CHECK((read("t.csv") == undisturbed));
  }
}

}  // namespace
}  // namespace kerf
