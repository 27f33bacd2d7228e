#include "win32/host.h"

#include <algorithm>
#include <mutex>

namespace lavasync {

std::shared_ptr<Host> Host::get() {
  static Lock lock;
  static std::weak_ptr<Host> current;
  const std::lock_guard guard(lock);
  std::shared_ptr<Host> host = current.lock();
  if (!host) current = host = std::make_shared<Host>();
  return host;
}

LAVASYNC_HOT void Host::wake(uint64_t token) noexcept { waker_.wake(token); }

Host::Lendable& Host::lend() {
  const std::lock_guard guard(parkersLock_);
  const auto idle = std::ranges::find_if(parkers_, [](const Lendable& one) { return !one.lent; });
  Lendable& taken = idle != parkers_.end() ? *idle : parkers_.emplace_back();
  taken.lent = true;
  return taken;
}

Host::Lease::Lease(Host& host) : held_(host.lend()) { parker().beginWait(); }

} // namespace lavasync
