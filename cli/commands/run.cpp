#include <fmt/format.h>

#include <memory>

#include "cli/arguments/axis_words.hpp"
#include "cli/commands/commands.hpp"
#include "cli/job/results.hpp"
#include "cli/live/frame_run.hpp"
#include "cli/live/resumption.hpp"
#include "cli/live/run_record.hpp"
#include "cli/motion/connection.hpp"
#include "cli/motion/machine_command.hpp"
#include "cli/output/safe_text.hpp"
#include "cli/summary/overruns.hpp"
#include "machine/file/pin_list.hpp"
#include "runtime/program/assumed_probes.hpp"
#include "runtime/program/program_check.hpp"
#include "runtime/program/recorded_run.hpp"

namespace kerf {
namespace {

struct RunOptions {
  std::string program;
  JobOptions job;
  ResultOptions results;
  ConnectionOptions connection;
  ResumeOptions resume;
  bool events = false;
  bool frame = false;
};

void start_from_state(const RunOptions& options, Connection& connection, JobSettings& settings) {
  const Machine& machine = settings.machine;
  if (options.job.start) {
    if (!connection.simulated()) {
      throw Failure("--start is for simulations: a real machine starts from where it is",
                    "add --simulate, or correct the position with kerf position --set");
    }
    const auto words = parse_axis_words(*options.job.start, machine, "--start");
    for (const Axis axis : all_axes) {
      if (!words[axis] || !machine.simulation.axes[axis].start ||
          !machine.feedback[axis].absolute) {
        continue;
      }
      throw Failure(fmt::format("--start cannot set {}, whose absolute encoder says where it is",
                                axis_letter(axis)),
                    fmt::format("change simulation.{}.start instead", axis_name(axis)));
    }
    connection.session().declare_position(words);
  }
  settings.start_from(connection.stored().state);
  settings.reader.keeps_shift = connection.session().options().stays_on;
}

/// Refuses a program that would wait for ever.
void require_operator(const ProgramNeeds& needs, Connection& connection) {
  if (needs.first_operator_line == 0 || !connection.session().options().attended ||
      !connection.attendant().way_to_continue().empty()) {
    return;
  }
  throw Failure(
      fmt::format("line {} waits for the operator, who cannot answer", needs.first_operator_line),
      "run kerf on a terminal, or wire a button to " +
          pin_table_key(connection.session().machine(), "start"));
}

/// A plan that is over an axis's limit or the tolerance is cut only by choice.
bool may_be_cut(const Job& job, const Summary& prediction) {
  const bool is_chosen = job.settings.planner.corners == CornerMode::off;
  print_look_ahead_stops(job, prediction);
  print_overruns(job, prediction, is_chosen ? Severity::warning : Severity::error);
  if (is_chosen || prediction.overruns.empty()) return true;
  print_error("the plan is over a limit, so nothing was cut",
              "to cut it all the same, give --corners off");
  return false;
}

void confirm_restart(Connection& connection) {
  TerminalOperator& attendant = connection.attendant();
  if (connection.simulated() ? attendant.console().present()
                             : !attendant.way_to_continue().empty()) {
    connection.session().await({"check the state and the approach"});
  }
}

void report_interruption(const Job& job, std::int64_t line, const Interruption& interruption,
                         const MachineState& state) {
  std::string hint = interruption.hint;
  if (!state.unknown_axes(job.machine()).empty()) {
    hint += "; steps may have been lost, so the position now counts as unknown";
  }
  print_diagnostic({.file = job.program.name(),
                    .line = line,
                    .message = fmt::format("{}, at {}", interruption.cause,
                                           position_text(state.place.position, job.machine())),
                    .source_line = job.program.line_text(line),
                    .hint = hint});
}

ExitCode run_checked(const RunOptions& options, const Job& job, Connection& connection,
                     DiagnosticLog& log, MachineEvent start) {
  const ResultOptions& results = options.results;
  Output output = Output::standard(Delivery::undisturbing);
  std::optional<TraceWriter> trace;
  if (results.trace_path) {
    trace.emplace(Output(*results.trace_path, Delivery::undisturbing), job.machine(),
                  job.settings.reader.start);
  }
  RunForecast forecast(job, results);
  if (!may_be_cut(job, forecast.prediction())) return ExitCode::program_fault;
  RunMonitor monitor(job, forecast, options.events, connection.attendant());
  RunRecord record(job, trace ? &*trace : nullptr,
                   results.format == Format::csv ? &output : nullptr, forecast, monitor);
  ProgramSource source(job.reading(), log.sink());
  Session& session = connection.session();
  std::optional<ProgramRunner> runner;

  const std::optional<Interruption> interruption = connection.drive(
      [&](Controller& /*controller*/) {
        if (start == MachineEvent::start_homing) session.enter(MachineEvent::go_on);
        if (options.resume.from) confirm_restart(connection);
        monitor.start();
        run_recorded(session, runner.emplace(session, job.settings.planner, &record), source);
        record.finish();
        monitor.finish();
      },
      [&](const LoopReport& report) {
        record.observe(report);
        session.set_line(record.line());
        monitor.observe(report, record.line());
      },
      start);
  monitor.stop_showing();

  if (interruption)
    report_interruption(job, record.line(), *interruption, connection.stored().state);
  Summary summary = record.summary(source.reader().moves(), log);
  summary.measured->simulated = connection.simulated();
  const auto commit_recordings = [&] {
    if (trace) trace->commit();
    connection.commit_recording();
  };
  if (interruption) {
    print_any_failure(commit_recordings);
    record.finish();
    const std::string command =
        resume_command(source, runner ? runner->moves_done() : 0, connection.stored());
    print_message(fmt::format("to resume: {}\n", printable(command)));
    summary.measured->stop = fmt::format("at line {}: {}", record.line(), interruption->cause);
    print_any_failure([&] { forecast.interrupted(*summary.measured); });
    print_any_failure([&] { monitor.interrupted(*interruption, command); });
    print_any_failure([&] { output.commit(); });
    return interruption->code;
  }
  commit_recordings();
  forecast.complete(summary);
  monitor.complete(summary);
  if (!results.takes_standard_output() && !options.events) {
    write_summary(output, summary, results.format);
  }
  output.commit();
  return summary.exit_code();
}

ExitCode run_program(const RunOptions& options) {
  if (options.events && options.results.format == Format::csv) {
    throw Failure("--events and --format csv would share standard output", "choose one of them");
  }
  if (options.frame && (options.events || options.results.wants_pictures() ||
                        options.results.format != Format::text)) {
    throw Failure("--frame cuts nothing, so it has no events, pictures or summary");
  }
  JobSettings settings = load_job_settings(options.job);
  std::vector<std::string> written = options.results.paths();
  for (const std::string& path : options.connection.recording_paths()) written.push_back(path);
  if (options.events || options.results.format == Format::csv) written.emplace_back("-");
  const Job job{settings, Program::open(options.program)};
  Connection connection(job.machine(), options.connection);
  refuse_overwriting(written, {options.program, job.machine().name, connection.stored().path()});
  start_from_state(options, connection, settings);
  connection.attendant().name_program(job.program.name());
  // Faults that come of a wrong position would hide the real trouble.
  const bool homes_itself =
      !connection.stored().state.unknown_axes(job.machine()).empty() && !options.frame &&
      !options.resume.from &&
      check_program(job.reading(), [](const Diagnostic& /*later*/) {}).homes_first;
  if (!homes_itself) connection.stored().require_position();
  const std::string restart =
      set_restart(options.resume, job.program, !connection.simulated(), settings);

  DiagnosticLog log(settings.strict);
  const ProgramNeeds needs = check_program(job.reading(), log.sink());
  if (log.failed()) return ExitCode::program_fault;
  if (options.frame) return trace_frame(job, options.results.trace_path, connection);
  print_message(restart);
  require_operator(needs, connection);
  settings.assumes_surface = connection.simulated() && suits_simulated_surface(job.reading());
  return run_checked(options, job, connection, log,
                     homes_itself ? MachineEvent::start_homing : MachineEvent::start_run);
}

}  // namespace

Command run_command() {
  const auto options = std::make_shared<RunOptions>();
  Command command{
      .name = "run",
      .purpose = "Check the whole of a program, then run it on the machine",
      .options = {argument("PROGRAM", options->program, "A G-code file; - is standard input")},
      .examples = {{"kerf run part.nc --simulate", "Try it on the simulated machine"},
                   {"kerf run part.nc",
                    "Cut it. Space holds, Enter goes on, + - = set the feed, Ctrl-C stops"},
                   {"kerf run part.nc --frame", "See whether it fits on the stock"},
                   {"kerf run part.nc --trace part.csv", "Cut it, and record where the tool went"}},
      .run = reporting_devices([options] { return run_program(*options); })};
  command.add({tolerance_option(options->job), corners_option(options->job)});
  command.add(result_options(options->results));
  command.add(picture_options(options->results));
  command.add({flag("--events", options->events,
                    "In place of the summary, print the run's progress as JSON Lines")});
  command.add({flag("--frame", options->frame,
                    "Do not cut: trace the job's outline at a safe height, with the spindle off")});
  command.add(resume_options(options->resume));
  command.add(connection_options(options->connection));
  command.add({simulated_state_option(options->connection.state_path)});
  command.add(reading_options(options->job));
  return command;
}

}  // namespace kerf
