#include "cli/trace/signals.h"

#include <algorithm>

namespace lavasync::cli {

void Signals::sort() {
  std::ranges::sort(all_, {}, [](const Signal& signal) { return std::pair(signal.time, signal.slice); });
  for (size_t i = 1; i < all_.size(); ++i) all_[i].rise = all_[i].value >= all_[i - 1].value ? all_[i - 1].rise : i;
}

std::optional<size_t> Signals::thatMet(const trace::Record& wait, bool startIsLost) const {
  const bool mutex = wait.has(Rule::KeyedMutex);
  if (wait.value == 0 && !mutex) return std::nullopt;
  // A wait sees a value that was taken back, or a key whose taker has let go since, but only a few signals back.
  auto last = std::ranges::upper_bound(all_, wait.end, {}, &Signal::time);
  for (int looks = 0; looks < 16 && last != all_.begin(); ++looks) {
    --last;
    if (mutex && last->value == wait.value) return last->slice;
    if (mutex || last->value < wait.value) continue;
    const auto first = std::ranges::lower_bound(all_.begin() + static_cast<ptrdiff_t>(last->rise), last, wait.value, {},
                                                &Signal::value);
    if (startIsLost && first == all_.begin() && first->value != wait.value) break;
    return first->slice;
  }
  return std::nullopt;
}

} // namespace lavasync::cli
