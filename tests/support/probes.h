// Looking at this process, and at a payload's bytes, from outside the driver.
#pragma once

#include "client/peer.h"
#include "protocol/system.h"

namespace lavasync::tests {

using namespace client;

struct Footprint {
  size_t handles = 0;
  size_t views = 0;

  // Stops looking after that many unused handle values in a row.
  static Footprint now(ULONG gap = 512);
  bool operator==(const Footprint&) const = default;
};

// A payload's page, as any peer could map it.
class PageView {
public:
  // Leaves the handle open.
  explicit PageView(HANDLE handle);
  PageView(Gpu& gpu, VkSemaphore semaphore, VkFlags type = kOpaque);
  Page* operator->() const { return reinterpret_cast<Page*>(section_.bytes()); }
  [[nodiscard]] std::span<Word> words() const { return {&(*this)->header.magic, sizeof(Page) / sizeof(Word)}; }

  // Returns once that many threads have listed themselves as asleep.
  void awaitSleepers(int count) const;

private:
  Section section_;
};

// Catches what a Peer prints on stderr.
class ErrorPipe {
public:
  ErrorPipe();
  // For PeerOptions::errorOutput.
  [[nodiscard]] HANDLE input() const { return input_.get(); }
  [[nodiscard]] std::string text() const;

private:
  Handle input_;
  Handle output_;
};

// Those of this process.
std::set<DWORD> threadIds();

// In steps of the system's clock tick.
std::chrono::nanoseconds cpuTimeOfThread();

// Throws Unexpected unless the condition comes true within kPatience.
void eventually(const std::function<bool()>& condition, const std::string& what);

} // namespace lavasync::tests
