// text -> Navigator -> lines -> BlockStream -> blocks -> Interpreter -> moves -> MoveCheck
//
// A block is interpreted only when the moves of the one before have all been taken. Nothing is
// read ahead, then, of a probe or a pause that may leave the machine somewhere else.
#include "parser/move_reader.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "parser/flow/block_stream.hpp"
#include "parser/interpreter/interpreter.hpp"
#include "parser/move_check.hpp"
#include "parser/syntax/dialect_detection.hpp"
#include "parser/text/source_file.hpp"

namespace kerf {

using namespace gcode;

class MoveReader::Pipeline {
 public:
  Pipeline(Program program, const Machine& machine, const ReaderOptions& options,
           DiagnosticSink sink)
      : program_(std::move(program)),
        machine_(machine),
        options_(options),
        set_dialect_(options.dialect ? options.dialect : machine.program.dialect),
        dialect_(set_dialect_ ? *set_dialect_ : detect_dialect(program_.source())),
        navigator_(program_, machine.program.subprogram_folders, options.block_delete),
        reporter_(program_, navigator_.here(), std::move(sink)),
        parameters_(dialect_),
        blocks_(navigator_, parameters_, dialect_, options.on_line),
        conventions_(dialect_, !set_dialect_, machine.program, reporter_),
        interpreter_(machine, options_, conventions_, parameters_, reporter_, moves_),
        check_(machine) {
    parameters_.connect(interpreter_);
  }

  const Move* next() {
    while (taken_ == moves_.size()) {
      if (finished_) return nullptr;
      refill();
    }
    return &moves_[taken_++];
  }

  void resynchronize(const Position& position);

  [[nodiscard]] Interpreter& interpreter() { return interpreter_; }
  [[nodiscard]] const Reporter& reporter() const { return reporter_; }
  [[nodiscard]] Dialect dialect() const { return dialect_; }
  [[nodiscard]] bool dialect_detected() const { return !set_dialect_; }

 private:
  void refill();
  void interpret();
  void reach_end_of_text();
  void check_moves();
  void scout();
  void displace(const Position& position);

  Program program_;
  const Machine& machine_;
  ReaderOptions options_;
  std::optional<Dialect> set_dialect_;
  Dialect dialect_;
  Navigator navigator_;
  Reporter reporter_;
  Parameters parameters_;
  BlockStream blocks_;
  Conventions conventions_;
  std::vector<Move> moves_;
  Interpreter interpreter_;
  MoveCheck check_;

  std::size_t taken_ = 0;
  Block* block_ = nullptr;
  bool block_is_half_done_ = false;
  bool finished_ = false;
};

void MoveReader::Pipeline::refill() {
  moves_.clear();
  taken_ = 0;
  try {
    interpret();
    check_moves();
  } catch (const Fault& fault) {
    reporter_.error(fault);
    interpreter_.recover();
    finished_ |= !blocks_.can_go_on();
  }
  finished_ |= interpreter_.has_ended();
  if (options_.scout_loops && navigator_.has_gone_back() && !finished_) scout();
  if (reporter_.error_count() > 0) {
    moves_.clear();
    finished_ |= !options_.keep_going || reporter_.has_had_enough();
  }
}

/// Runs a block, or the half of one that ends with an event.
void MoveReader::Pipeline::interpret() {
  if (!std::exchange(block_is_half_done_, false)) {
    if (const std::string& flaw = program_.source().flaw(); !flaw.empty()) {
      finished_ = true;
      throw Fault(flaw, "give kerf a G-code program in plain text");
    }
    block_ = blocks_.next();
    interpreter_.set_step(blocks_.step());
    if (block_ == nullptr) return reach_end_of_text();
    interpreter_.begin_block(*block_, blocks_.main_line());
    block_is_half_done_ = !moves_.empty();
    if (block_is_half_done_) return;
  }
  interpreter_.finish_block(*block_);
}

void MoveReader::Pipeline::reach_end_of_text() {
  if (program_.source().size() == 0) throw Fault("the file is empty", "export the program again");
  if (!blocks_.closed_by_percent()) {
    reporter_.warn("the program has no M2 or M30: the file may be cut short",
                   "if it is whole, end it with M2");
  }
  interpreter_.end_program(blocks_.main_line());
}

void MoveReader::Pipeline::check_moves() {
  // A canned cycle, a row of M codes or a long message is a loop's worth of work on one line.
  constexpr std::int64_t free_work = 4;
  constexpr std::int64_t message_bytes_per_block = 4;
  std::int64_t work = block_ != nullptr ? std::ssize(block_->m_words()) : 0;
  for (const Move& move : moves_) {
    work += 1 + (move.text ? std::ssize(*move.text) / message_bytes_per_block : 0);
    const bool is_of_this_line = move.line == blocks_.main_line();
    try {
      check_.check(move, is_of_this_line ? block_ : nullptr);
    } catch (Fault& fault) {
      if (!is_of_this_line) fault.earlier_line = move.line;
      reporter_.error(fault);
      break;
    }
  }
  if (work > free_work) navigator_.spend(work - free_work);
}

/// See ReaderOptions::scout_loops.
void MoveReader::Pipeline::scout() {
  options_.scout_loops = false;
  options_.on_line = nullptr;
  if (reporter_.error_count() > 0) return;
  Pipeline runner(program_, machine_, options_, [this](const Diagnostic& diagnostic) {
    if (diagnostic.severity == Severity::error) reporter_.relay(diagnostic);
  });
  while (runner.next() != nullptr) {
  }
}

void MoveReader::Pipeline::resynchronize(const Position& position) {
  if (taken_ == 0) return displace(position);
  // An axis that is only off by its rounding to steps counts as not moved. Otherwise a full circle
  // that came next would turn into a sliver.
  Move settle = moves_[taken_ - 1];
  const Position expected = settle.end;
  for (const Axis axis : all_axes) {
    const double slack = std::max(1 / machine_.axes[axis].steps_per_unit,
                                  least_tolerance_mm(machine_) / machine_.mm_per_unit(axis));
    if (std::abs(position[axis] - expected[axis]) > slack) settle.end[axis] = position[axis];
  }
  if (settle.end != expected) displace(settle.end);
  if (settle.end == position || reporter_.error_count() > 0) return;
  moves_.insert(
      moves_.begin() + static_cast<std::ptrdiff_t>(taken_),
      {.line = settle.line, .start = position, .end = settle.end, .outputs = settle.outputs});
}

void MoveReader::Pipeline::displace(const Position& position) {
  const auto waiting = moves_.begin() + static_cast<std::ptrdiff_t>(taken_);
  // Motion waits behind an event only if cutter compensation held the event back.
  if (interpreter_.is_compensating() ||
      std::any_of(waiting, moves_.end(), std::mem_fn(&Move::is_motion))) {
    Fault fault("the machine was moved while cutter compensation was on",
                "put G40 and an exit move before the stop");
    if (taken_ > 0) fault.earlier_line = moves_[taken_ - 1].line;
    reporter_.error(fault);
    moves_.resize(taken_);
    finished_ = true;
    return;
  }
  interpreter_.set_position(position);
  std::for_each(waiting, moves_.end(), [&](Move& event) { event.start = event.end = position; });
}

MoveReader::MoveReader(const Program& program, const Machine& machine, const ReaderOptions& options,
                       DiagnosticSink sink)
    : restart_(options.restart) {
  ReaderOptions from_beginning = options;
  if (restart_) from_beginning.start = restart_->began_at;
  pipeline_ = std::make_unique<Pipeline>(program, machine, from_beginning, std::move(sink));
  for (std::int64_t move = 0; restart_ && move < restart_->skipped_moves; ++move) pipeline_->next();
}

MoveReader::~MoveReader() = default;
MoveReader::MoveReader(MoveReader&&) noexcept = default;
MoveReader& MoveReader::operator=(MoveReader&&) noexcept = default;

const Move* MoveReader::next() {
  if (restart_ && approach_given_ < restart_->approach.size()) {
    return &restart_->approach[approach_given_++];
  }
  return pipeline_->next();
}

void MoveReader::finish_probe(const Position& stop, const std::optional<Position>& contact) {
  pipeline_->interpreter().record_probe(contact.value_or(stop), contact.has_value());
  pipeline_->resynchronize(stop);
}

void MoveReader::resynchronize(const Position& position) { pipeline_->resynchronize(position); }

std::int64_t MoveReader::error_count() const { return pipeline_->reporter().error_count(); }
std::int64_t MoveReader::warning_count() const { return pipeline_->reporter().warning_count(); }
Dialect MoveReader::dialect() const { return pipeline_->dialect(); }
bool MoveReader::dialect_detected() const { return pipeline_->dialect_detected(); }
std::string MoveReader::modes() const { return pipeline_->interpreter().modes(); }
const StoredOffsets& MoveReader::offsets() const { return pipeline_->interpreter().offsets(); }

}  // namespace kerf
