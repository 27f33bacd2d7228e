// An allocator that keeps a few freed objects' memory for the next, since the heap costs more than all the rest of
// making an unshared payload.
#pragma once

#include "base/try_lock.h"

#include <array>
#include <memory>
#include <mutex>

namespace lavasync {

// For std::allocate_shared, which asks for one object at a time.
template <typename T> class Recycler {
public:
  using value_type = T;

  Recycler() = default;
  template <typename Other> explicit Recycler(const Recycler<Other>& /*other*/) {}
  bool operator==(const Recycler&) const = default;

  T* allocate(size_t count) {
    if (count == 1) {
      const std::unique_lock guard(spares().lock, std::try_to_lock);
      if (guard && spares().count != 0) return spares().blocks[--spares().count];
    }
    return std::allocator<T>().allocate(count);
  }

  void deallocate(T* block, size_t count) noexcept {
    if (count == 1) {
      const std::unique_lock guard(spares().lock, std::try_to_lock);
      if (guard && spares().count < spares().blocks.size()) {
        spares().blocks[spares().count++] = block;
        return;
      }
    }
    std::allocator<T>().deallocate(block, count);
  }

private:
  struct Spares {
    TryLock lock;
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
