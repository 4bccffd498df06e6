// The live part of an endless sequence.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <utility>
#include <vector>

namespace kerf {

using Index = std::int64_t;

/// A growing ring whose elements keep their index when older ones are forgotten, so that an index
/// can be stored in a checkpoint.
template <class T>
class Window {
 public:
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] Index size() const { return end_ - first_; }
  [[nodiscard]] bool empty() const { return end_ == first_; }

  T& operator[](Index index) {
    assert(first_ <= index && index < end_);
    return slots_[index & mask_];
  }
  const T& operator[](Index index) const {
    assert(first_ <= index && index < end_);
    return slots_[index & mask_];
  }
  T& front() { return (*this)[first_]; }
  T& back() { return (*this)[end_ - 1]; }
  [[nodiscard]] const T& front() const { return (*this)[first_]; }
  [[nodiscard]] const T& back() const { return (*this)[end_ - 1]; }

  /// A slot at the end for the caller to fill. It may still hold a forgotten element.
  T& append() {
    if (size() > mask_) grow();
    return slots_[end_++ & mask_];
  }

  void forget_before(Index index) { first_ = std::clamp(index, first_, end_); }
  void discard_from(Index index) { end_ = std::clamp(index, first_, end_); }

 private:
  [[gnu::noinline]] void grow() {
    const Index mask = 2 * std::max<Index>(mask_, 3) + 1;
    std::vector<T> slots(mask + 1);
    for (Index at = first_; at < end_; ++at) slots[at & mask] = std::move((*this)[at]);
    slots_ = std::move(slots);
    mask_ = mask;
  }

  std::vector<T> slots_;
  Index mask_ = -1;
  Index first_ = 0;
  Index end_ = 0;
};

}  // namespace kerf
