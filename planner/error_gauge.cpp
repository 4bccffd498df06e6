#include "planner/error_gauge.hpp"

#include "planner/packed_moves.hpp"
#include "planner/proof/error_meter.hpp"

namespace kerf {

struct ErrorGauge::State {
  struct MoveName {
    std::int64_t line = 0;
    Index index = 0;
  };

  State(const Machine& machine, const PlannerOptions& options, const Position& start)
      : scale(mm_per_unit(machine)),
        tolerance_mm(options.tolerance_mm.value_or(machine.tolerance_mm)),
        path_moves(machine, options, start),
        meter(path_moves.end(), nullptr) {}

  void lay_next_move() {
    const PathMove& path_move = path_moves.make(waiting[waiting.first()]);
    if (path_move.length_mm > 0) path.add(path_move);
    waiting.forget_before(waiting.first() + 1);
  }

  /// Only as far as the meter can look, since chords take more memory than packed moves.
  void lay_path_past(double progress_mm) {
    while (!waiting.empty() && path_moves.progress_mm() <= progress_mm) lay_next_move();
    Index chord = meter.mark().place.chord;
    while (path.has(chord) && path[chord].is_passed_by(progress_mm)) ++chord;
    while (!waiting.empty() && !path.has(chord + 2 * ErrorMeter::longest_slide + 1))
      lay_next_move();
  }

  Position scale;
  double tolerance_mm;
  PathMoveMaker path_moves;
  ProgrammedPath path;
  ErrorMeter meter;
  Index move_count = 0;
  // These two count the motions alone, and so does the meter.
  PackedMoves waiting;
  SharedWindow<MoveName> names;
};

ErrorGauge::ErrorGauge(const Machine& machine, const PlannerOptions& options, const Position& start)
    : state_(std::make_unique<State>(machine, options, start)) {}
ErrorGauge::~ErrorGauge() = default;
ErrorGauge::ErrorGauge(ErrorGauge&&) noexcept = default;
ErrorGauge& ErrorGauge::operator=(ErrorGauge&&) noexcept = default;

void ErrorGauge::add(const Move& move) {
  const Index index = state_->move_count++;
  if (!move.is_motion()) return;
  state_->waiting.append(move);
  state_->names.append() = {move.line, index};
}

GaugeReading ErrorGauge::measure(const Position& tool, double progress_mm) {
  State& state = *state_;
  state.lay_path_past(progress_mm);
  const Reading reading =
      state.meter.measure(state.path, scaled(tool, state.scale), progress_mm, false).worst;
  if (!state.path.has(state.path.first())) return {.tolerance_mm = state.tolerance_mm};
  const State::MoveName& name = state.names[reading.move];
  const GaugeReading result{reading.error_mm, reading.tolerance_mm, name.line, name.index};
  state.path.forget_before(state.meter.forget_before(state.meter.mark()));
  state.meter.forget_corners_before(state.meter.corners().end());
  state.names.forget_before(state.path[state.path.first()].move);
  return result;
}

}  // namespace kerf
