#include "support/fixture.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

std::array<std::unique_ptr<Peer>, 4>& keptPeers() {
  static std::array<std::unique_ptr<Peer>, 4> peers;
  return peers;
}

} // namespace

testing::AssertionResult logged(const std::vector<std::string>& messages, const std::vector<std::string>& parts) {
  const auto holds = [&](const std::string& part) { return messages[0].find(part) != std::string::npos; };
  if (messages.size() == 1 && std::ranges::all_of(parts, holds)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "wanted one message with " << testing::PrintToString(parts) << ", and got "
                                     << testing::PrintToString(messages);
}

std::unique_ptr<Gpu> gpuWith(const std::map<std::wstring, std::wstring>& environment, const GpuOptions& options) {
  std::map<std::wstring, std::wstring> before;
  for (const auto& [name, value] : environment) {
    before.emplace(name, environmentVariable(name.c_str()));
    SetEnvironmentVariableW(name.c_str(), value.c_str());
  }
  auto gpu = std::make_unique<Gpu>(options);
  for (const auto& [name, value] : before)
    SetEnvironmentVariableW(name.c_str(), value.empty() ? nullptr : value.c_str());
  return gpu;
}

Shared share(Gpu& gpu, Peer& with, VkSemaphoreType type, VkFlags handleType) {
  VkSemaphore here = makeSemaphore(gpu, type, {handleType});
  const Import import = with.receive(exportOf(gpu, here, handleType));
  return {here, with.run([=](Gpu& theirs) { return importSemaphore(theirs, type, import); })};
}

Gate promise(Peer& peer, Step step) {
  return peer.run([=](Gpu& gpu) {
    const Gate gate = Gate::make(gpu);
    submit(gpu, {.commands = {gate.commands}, .signals = {step}}, Via::Submit2);
    return gate;
  });
}

void Fixture::TearDown() {
  EXPECT_EQ(gpu.takeMessages(), std::vector<std::string>());
  for (std::unique_ptr<Peer>& kept : keptPeers()) {
    if (kept && (HasFailure() || !kept->run([](Gpu& theirs) { return theirs.destroyAll(); }))) kept.reset();
  }
}

Peer& Fixture::peer(size_t which) {
  std::unique_ptr<Peer>& kept = keptPeers().at(which);
  if (!kept) kept = std::make_unique<Peer>(PeerOptions{.allQueues = which >= 2});
  return *kept;
}

std::future<VkResult> Fixture::blockedWait(Step step) {
  std::future<VkResult> result = std::async(std::launch::async, [=, this] { return tryWait(gpu, step); });
  EXPECT_EQ(result.wait_for(kGlance), std::future_status::timeout) << "the wait does not block";
  return result;
}

} // namespace lavasync::tests
