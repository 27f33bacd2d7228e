// Another process with a Vulkan device of its own, which runs lambdas that this one sends it.
//
// The peer is a second copy of this program, so a lambda travels as its offset in the program and the bytes of its
// captures. Capture by value only, and nothing that points into this process; the same goes for results. Vulkan
// handles that a peer has returned can be sent back to it. A peer dies with the process that started it.
#pragma once

#include "base/section.h"
#include "client/sync.h"

#include <cstring>
#include <map>
#include <type_traits>

namespace lavasync::client {

struct PeerOptions {
  std::string device = "lavasync";                  // As for Gpu.
  std::map<std::wstring, std::wstring> environment; // Set before the device is made.
  void (*prepare)() = nullptr;                      // Runs in the peer before anything else.
  HANDLE errorOutput = nullptr;                     // Inheritable; null keeps this process's.
  bool allQueues = false;                           // As for Gpu.
};

// Text that can be captured and returned.
class Text {
public:
  Text() = default;
  explicit Text(std::string_view text) { text.copy(characters_.data(), characters_.size() - 1); }
  [[nodiscard]] std::string str() const { return characters_.data(); }

private:
  std::array<char, 4096> characters_{};
};

// Memory to share with peers, outside the driver.
Section newSection(uint64_t size, const Name& name = {});

class Peer {
public:
  // Call first in main(). In a peer it serves calls, and never returns.
  static void serveIfPeer();

  explicit Peer(const PeerOptions& options = {});
  Peer(const Peer&) = delete;
  Peer(Peer&&) = delete;
  Peer& operator=(const Peer&) = delete;
  Peer& operator=(Peer&&) = delete;
  ~Peer() { kill(); }

  // Starts `call(Gpu&)`, or `call()` if that needs no device. One call at a time.
  template <typename Call> void start(const Call& call) {
    static_assert(std::is_trivially_copyable_v<Call> && sizeof call <= kMailboxSize);
    post(&invoke<Call>, &call, sizeof call);
  }
  [[nodiscard]] bool finishedWithin(std::chrono::nanoseconds time) const;
  // Throws Unexpected if the call threw, the peer died or the time ran out.
  template <typename Result = void> Result finish(std::chrono::nanoseconds time = 3 * kPatience) {
    const void* reply = collect(time);
    if constexpr (!std::is_void_v<Result>) return *static_cast<const Result*>(reply);
  }
  template <typename Call> auto run(const Call& call) {
    start(call);
    return finish<decltype(apply(call, nullptr))>();
  }

  // Moves an NT handle from this process, or from `holder`, into the peer.
  [[nodiscard]] Import receive(Import import) const { return move(import, GetCurrentProcess(), process()); }
  [[nodiscard]] Import receive(Import import, const Peer& holder) const {
    return move(import, holder.process(), process());
  }
  // Moves an NT handle from the peer into this process.
  [[nodiscard]] Import take(Import import) const { return move(import, process(), GetCurrentProcess()); }

  // Each returns once the process is gone. exit() leaves through the C runtime and destroys no Vulkan object first.
  void kill() const;
  void exit();
  [[nodiscard]] const PeerOptions& options() const { return options_; }
  [[nodiscard]] HANDLE process() const { return process_.get(); }
  [[nodiscard]] DWORD pid() const { return GetProcessId(process()); }

private:
  static constexpr size_t kMailboxSize = 32768;
  struct Mailbox;
  using GetGpu = Gpu& (*)();
  using Invoker = void (*)(void* bytes, GetGpu gpu);

  template <typename Call> static auto apply(const Call& call, GetGpu gpu) {
    if constexpr (std::is_invocable_v<Call>) {
      return call();
    } else {
      return call(gpu());
    }
  }
  template <typename Call> static void invoke(void* bytes, GetGpu gpu) {
    const Call call = *static_cast<const Call*>(bytes);
    if constexpr (std::is_void_v<decltype(apply(call, gpu))>) {
      apply(call, gpu);
    } else {
      const auto result = apply(call, gpu);
      // NOLINTBEGIN(bugprone-sizeof-expression): a result may be a Vulkan handle.
      static_assert(std::is_trivially_copyable_v<decltype(result)> && sizeof result <= kMailboxSize);
      std::memcpy(bytes, static_cast<const void*>(&result), sizeof result);
      // NOLINTEND(bugprone-sizeof-expression)
    }
  }

  static Import move(Import import, HANDLE from, HANDLE to);
  [[noreturn]] static void serve(Mailbox& mailbox);
  [[nodiscard]] Mailbox& mailbox() const;
  void post(Invoker invoker, const void* bytes, size_t size);
  const void* collect(std::chrono::nanoseconds time);

  PeerOptions options_;
  Section section_;
  Handle request_;
  Handle reply_;
  Handle job_;
  Handle process_;
};

} // namespace lavasync::client
