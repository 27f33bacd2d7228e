// What the devices of one process have in common. It goes with the last of them.
#pragma once

#include "win32/directory.h"
#include "win32/parker.h"
#include "win32/process.h"

#include <functional>
#include <list>

namespace lavasync {

class Host final : public System {
  struct Lendable {
    std::atomic<bool> lent{false};
    Parker parker;
  };

public:
  static std::shared_ptr<Host> get();

  [[nodiscard]] ProcessId self() const override { return self_; }
  [[nodiscard]] bool alive(ProcessId process) override { return isAlive(process); }
  void wake(uint64_t token) noexcept override;
  [[nodiscard]] Directory& directory() { return directory_; }

  // A Parker for the length of one wait. Parkers are reused and never freed early, so a late wake finds one.
  class Lease {
  public:
    explicit Lease(Host& host);
    Lease(const Lease&) = delete;
    Lease(Lease&&) = delete;
    Lease& operator=(const Lease&) = delete;
    Lease& operator=(Lease&&) = delete;
    ~Lease() { held_.lent.store(false, std::memory_order_release); }
    [[nodiscard]] Parker& parker() { return held_.parker; }

  private:
    Lendable& held_;
  };

private:
  Lendable& lend();

  ProcessId self_ = identifyProcess(GetCurrentProcess());
  Waker waker_;
  Directory directory_;
  Lock parkersLock_;
  std::list<Lendable> parkers_;
};

// The device on whose behalf a payload is created or imported.
struct Party {
  std::shared_ptr<Host> host = Host::get();
  uint64_t firstQueue = 0; // The id of its queue number 0.
  std::function<void(const std::string&)> warn;
};

} // namespace lavasync
