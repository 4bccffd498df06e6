#include <fmt/format.h>
#include <unistd.h>

#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/job/prediction.hpp"
#include "cli/job/results.hpp"
#include "cli/live/resumption.hpp"
#include "cli/output/move_csv.hpp"
#include "cli/output/trace_writer.hpp"
#include "cli/report/pictures.hpp"
#include "cli/summary/feedforward_saving.hpp"
#include "cli/summary/overruns.hpp"
#include "cli/summary/overview.hpp"

namespace kerf {
namespace {

struct DryRunOptions {
  std::vector<std::string> programs;
  JobOptions job;
  ResultOptions results;
  ResumeOptions resume;
  bool compare = false;
};

struct TraceWatcher : PredictionWatcher {
  TraceWatcher(const std::string& path, const Job& job)
      : writer(Output(path), job.machine(), job.start()) {}
  [[nodiscard]] bool watches_unprotected() const override { return false; }
  void on_period(const Setpoint& setpoint, std::int64_t /*move_index*/) override {
    writer.add(setpoint.line, setpoint.shaped_command, setpoint.tool);
  }
  TraceWriter writer;
};

struct CsvWatcher : PredictionWatcher {
  explicit CsvWatcher(Output& rows) : output(rows) { write_move_csv_header(output); }
  void on_move(const MoveReport& report, std::optional<double> unprotected_mm) override {
    write_move_csv(output, report, unprotected_mm);
  }
  Output& output;
};

ExitCode predict_one(const Job& job, const ResultOptions& results) {
  Output output = Output::standard();
  std::optional<TraceWatcher> trace;
  std::optional<CsvWatcher> rows;
  std::optional<Pictures> pictures;
  PredictionRequest request{.unprotected = true, .every_period = results.trace_path.has_value()};
  if (results.trace_path) request.watchers.push_back(&trace.emplace(*results.trace_path, job));
  if (results.format == Format::csv) request.watchers.push_back(&rows.emplace(output));
  if (results.wants_pictures()) request.watchers.push_back(&pictures.emplace(job, results));
  request.shows_progress =
      !(rows || results.takes_standard_output()) || !is_terminal(STDOUT_FILENO);

  DiagnosticLog log(job.settings.strict);
  std::optional<Summary> summary = predict(job, request, log);
  if (!summary) {
    if (rows) output.commit();  // So that the last row is whole.
    return ExitCode::program_fault;
  }
  print_look_ahead_stops(job, *summary);
  print_overruns(job, *summary, Severity::warning);
  if (!rows) summary->feedforward_saving = feedforward_saving(job, *summary);
  if (trace) trace->writer.commit();
  if (pictures) pictures->commit(*summary);
  if (!results.takes_standard_output()) write_summary(output, *summary, results.format);
  output.commit();
  return summary->exit_code();
}

ExitCode add_program(Overview& overview, const JobSettings& settings, const std::string& path,
                     Format format) {
  try {
    const Job job{settings, Program::open(path)};
    DiagnosticLog log(settings.strict);
    if (const auto summary = predict(job, {.unprotected = format == Format::json}, log)) {
      overview.add(*summary);
      return summary->exit_code();
    }
    overview.add(job.program.name(), log.first_error());
    return ExitCode::program_fault;
  } catch (const UnreadableProgram& error) {
    print_error(error.what());
    overview.add(path, {.file = path, .message = error.what()});
    return ExitCode::usage;
  }
}

ExitCode predict_several(const JobSettings& settings, const DryRunOptions& options) {
  Overview overview(options.results.format, Overview::Subject::programs);
  ExitCode worst = ExitCode::done;
  for (const std::string& path : options.programs) {
    worst = worse(worst, add_program(overview, settings, path, options.results.format));
  }
  overview.commit();
  return worst;
}

/// The other corner modes at the chosen tolerance, then the chosen mode at other tolerances.
std::vector<PlannerOptions> alternatives(const Job& job, double tolerance_mm) {
  const PlannerOptions& chosen = job.settings.planner;
  std::vector<PlannerOptions> others;
  for (const CornerMode mode : corner_modes) {
    if (mode != chosen.corners) others.push_back({mode, chosen.tolerance_mm});
  }
  for (const double factor : {0.25, 0.5, 2.0, 5.0}) {
    if (factor * tolerance_mm < least_tolerance_mm(job.machine())) continue;
    others.push_back({chosen.corners, factor * tolerance_mm});
  }
  return others;
}

ExitCode compare(const Job& job, Format format) {
  DiagnosticLog log(job.settings.strict);
  const std::optional<Summary> chosen = predict(job, {}, log);
  if (!chosen) return ExitCode::program_fault;

  Overview overview(format, Overview::Subject::settings);
  overview.add(*chosen);
  JobSettings other = job.settings;
  for (const PlannerOptions& planner : alternatives(job, chosen->errors.largest.tolerance_mm)) {
    other.planner = planner;
    DiagnosticLog repeated = DiagnosticLog::silent();
    const std::string purpose = fmt::format("corners {}", corner_mode_name(planner.corners));
    overview.add(predict({other, job.program}, {.purpose = purpose, .gives_notes = false}, repeated)
                     .value());
  }
  overview.commit();
  return chosen->exit_code();
}

ExitCode dry_run(const DryRunOptions& options) {
  const bool several = options.programs.size() > 1;
  if (several && options.compare) throw Failure("--compare takes one program");
  if ((several || options.compare) && !options.results.paths().empty()) {
    throw Failure("--trace, --report and --plot take one program, and no --compare");
  }
  if (several && options.resume.from) throw Failure("--from-line takes one program");
  JobSettings settings = load_job_settings(options.job);
  if (several) return predict_several(settings, options);
  protect_inputs(options.results, settings, options.programs[0]);
  const Job job{settings, Program::open(options.programs[0])};
  print_message(set_restart(options.resume, job.program, false, settings));
  return options.compare ? compare(job, options.results.format) : predict_one(job, options.results);
}

}  // namespace

Command dry_run_command() {
  const auto options = std::make_shared<DryRunOptions>();
  Command command{
      .name = "dry-run",
      .purpose = "Predict a program's cycle time and path error; nothing moves",
      .options = {arguments("PROGRAM", options->programs,
                            "G-code files; - is standard input. Several give a row each"),
                  tolerance_option(options->job), corners_option(options->job),
                  flag("--compare", options->compare,
                       "Show the time and error of each corner mode and of other tolerances")},
      .examples = {{"kerf dry-run part.nc --tolerance 0.01",
                    "How long does it take within 0.01 mm?"},
                   {"kerf dry-run part.nc --report part.html",
                    "See where the error and the time go"},
                   {"kerf dry-run part.nc --compare", "What does accuracy cost?"},
                   {"kerf dry-run jobs/*.nc --format csv", "A spreadsheet row for each program"}},
      .run = [options] { return dry_run(*options); }};
  command.add(result_options(options->results));
  command.add(picture_options(options->results));
  command.add(resume_options(options->resume));
  command.add(reading_options(options->job));
  command.add({state_option(options->job)});
  return command;
}

}  // namespace kerf
