// An allocator that keeps a few freed objects' memory for the next, since the heap costs more than all the rest of
// making an unshared payload.
#pragma once

#include <array>
#include <atomic>
#include <memory>

namespace lavasync {

// For std::allocate_shared, which asks for one object at a time.
template <typename T> class Recycler {
public:
  using value_type = T;

  Recycler() = default;
  template <typename Other> explicit Recycler(const Recycler<Other>& /*other*/) {}
  bool operator==(const Recycler&) const = default;

  T* allocate(size_t count) {
    T* block = nullptr;
    if (Spares& all = spares(); count == 1 && all.tryLock()) {
      if (all.count != 0) block = all.blocks[--all.count];
      all.unlock();
    }
    return block != nullptr ? block : std::allocator<T>().allocate(count);
  }

  void deallocate(T* block, size_t count) noexcept {
    bool kept = false;
    if (Spares& all = spares(); count == 1 && all.tryLock()) {
      kept = all.count < all.blocks.size();
      if (kept) all.blocks[all.count++] = block;
      all.unlock();
    }
    if (!kept) std::allocator<T>().deallocate(block, count);
  }

private:
  // Nobody waits for these: a thread that finds them busy uses the heap. So unlocking is a plain store.
  struct Spares {
    [[nodiscard]] bool tryLock() { return !busy.test_and_set(std::memory_order_acquire); }
    void unlock() { busy.clear(std::memory_order_release); }

    std::atomic_flag busy;
    size_t count = 0;
    std::array<T*, 64> blocks{};
  };

  // Has no destructor to run, so it works until the process is gone.
  static Spares& spares() {
    static constinit Spares all;
    return all;
  }
};

} // namespace lavasync
