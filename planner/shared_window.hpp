// A Window whose copies cost little memory.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "planner/window.hpp"

namespace kerf {

/// The elements are kept in pages, and copies of the window share a page until one of them changes
/// it. A run holds several copies of a planner at once, which mostly agree about what lies ahead.
///
/// A reference to an element does not see a later edit().
template <class T>
class SharedWindow {
 public:
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] Index size() const { return end_ - first_; }
  [[nodiscard]] bool empty() const { return end_ == first_; }
  [[nodiscard]] Index bytes() const { return size() * Index{sizeof(T)}; }

  const T& operator[](Index index) const {
    assert(first_ <= index && index < end_);
    return (*pages_[index >> page_bits])[index & slot_mask];
  }
  [[nodiscard]] const T& front() const { return (*this)[first_]; }
  [[nodiscard]] const T& back() const { return (*this)[end_ - 1]; }

  T& edit(Index index) {
    assert(first_ <= index && index < end_);
    std::shared_ptr<Page>& page = pages_[index >> page_bits];
    if (page.use_count() > 1) unshare(page);
    return (*page)[index & slot_mask];
  }

  /// A slot at the end for the caller to fill. It may still hold a forgotten element.
  T& append() {
    if (end_ >> page_bits == pages_.end()) add_page();
    return edit(end_++);
  }

  /// Raises the index of every element from `index` on by one.
  void insert(Index index, const T& value) {
    append();
    // A page at a time, from the last: each takes in the last element of the one before.
    for (Index last = end_ - 1; last >= index;) {
      const Index first = std::max(last & ~slot_mask, index);
      T* const slots = &edit(first);
      std::shift_right(slots, slots + (last - first + 1), 1);
      *slots = first == index ? value : (*this)[first - 1];
      last = first - 1;
    }
  }

  /// Lowers the index of every element after `index` by one.
  void erase(Index index) {
    for (Index at = index + 1; at < end_; ++at) edit(at - 1) = (*this)[at];
    --end_;
  }

  void forget_before(Index index) {
    first_ = std::clamp(index, first_, end_);
    for (; pages_.first() < first_ >> page_bits; pages_.forget_before(pages_.first() + 1)) {
      spare_ = std::move(pages_.front());
    }
  }

  void discard_from(Index index) { end_ = std::clamp(index, first_, end_); }

 private:
  static constexpr int page_bits = 7;
  static constexpr Index slot_mask = (1 << page_bits) - 1;
  using Page = std::array<T, slot_mask + 1>;

  [[gnu::noinline]] static void unshare(std::shared_ptr<Page>& page) {
    page = std::make_shared<Page>(*page);
  }
  [[gnu::noinline]] void add_page() {
    pages_.append() = spare_ ? std::move(spare_) : std::make_shared<Page>();
  }

  Window<std::shared_ptr<Page>> pages_;
  std::shared_ptr<Page> spare_;  ///< The latest that was forgotten, to be used again.
  Index first_ = 0;
  Index end_ = 0;
};

}  // namespace kerf
