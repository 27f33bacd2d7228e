// Rounds of making and destroying leave nothing behind. They run in a peer, which does nothing else meanwhile.
//
// LAVASYNC_TEST_ROUNDS=1000 runs that many rounds of the costly kinds too, and takes over half an hour.
#include "kinds.h"
#include "support/fixture.h"

namespace lavasync::tests::leaks {
namespace {

const std::vector<Kind>& kinds() {
  static const std::vector<Kind> kAll = [] {
    std::vector<Kind> all;
    for (const auto& some : {objectKinds(), commandKinds(), pipelineKinds()}) {
      all.insert(all.end(), some.begin(), some.end());
    }
    return all;
  }();
  return kAll;
}

Text growth(int usualRounds, const Round& round) {
  const std::wstring asked = environmentVariable(L"LAVASYNC_TEST_ROUNDS");
  return Text(growthOver(asked.empty() ? usualRounds : std::stoi(asked), round));
}

// The test's own deadline is the one that counts.
template <typename Call> std::string ask(Peer& peer, const Call& call) {
  peer.start(call);
  return peer.finish<Text>(std::chrono::hours(24)).str();
}

TEST(LeakMeasure, SeesOneOfAnythingInEachRound) {
  Peer peer;
  const std::string seen = ask(peer, [] {
    return Text(growthOver(1, [] {
      const Handle section(CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, 1, nullptr));
      MapViewOfFile(section.get(), FILE_MAP_READ, 0, 0, 0);
      CreateThread(nullptr, 0, [](void*) -> DWORD { return 0; }, nullptr, CREATE_SUSPENDED, nullptr);
      TlsAlloc();
      FlsAlloc(nullptr);
    }));
  });
  EXPECT_TRUE(seen.starts_with("16 rounds left 16 handles; 16 views; 16 threads; 16 TLS indices; 16 FLS indices;"))
      << seen;
  EXPECT_EQ(ask(peer,
                [] {
                  return Text(growthOver(1, [] {
                    VirtualAlloc(nullptr, 1, MEM_RESERVE | MEM_COMMIT, PAGE_EXECUTE_READ);
                    static_cast<void>(std::make_unique<char>().release());
                  }));
                }),
            "16 rounds left 65536 private bytes; 16 heap bytes; 16 heap blocks; 16 blocks of 1;");
}

void makeInstance(bool enumerating) {
  static HMODULE loader = LoadLibraryW(L"vulkan-1.dll");
  const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  VkInstance instance = VK_NULL_HANDLE;
  require(findFunction<PFN_vkCreateInstance>(loader, "vkCreateInstance")(&info, nullptr, &instance),
          "vkCreateInstance");
  if (enumerating) {
    const auto list = findFunction<PFN_vkEnumeratePhysicalDevices>(loader, "vkEnumeratePhysicalDevices");
    require(!enumerate<VkPhysicalDevice>(list, instance).empty(), "there is no device");
  }
  findFunction<PFN_vkDestroyInstance>(loader, "vkDestroyInstance")(instance, nullptr);
}

// Each has a process with no other instance, so that the loader lets go of the driver in every round.
class InstanceLeaks : public testing::Test {
protected:
  Peer peer;
};

TEST_F(InstanceLeaks, InstancesThatListNoDevicesLeaveNothing) {
  EXPECT_EQ(ask(peer, [] { return growth(kCostly, [] { makeInstance(false); }); }), "");
}

TEST_F(InstanceLeaks, InstancesThatListTheirDevicesLeaveNothing) {
  EXPECT_EQ(ask(peer, [] { return growth(kCostly, [] { makeInstance(true); }); }), "");
}

void doEverything() {
  Gpu gpu(withEverything());
  for (const Kind& kind : kinds()) {
    kind.prepare(gpu)();
    require(gpu.destroyAll(), "the queue is stuck");
  }
}

TEST_F(InstanceLeaks, DevicesThatHaveDoneEverythingLeaveNothing) {
  EXPECT_EQ(ask(peer, [] { return growth(1, doEverything); }), "");
}

// The kinds share a peer and its device, until one fails.
class DeviceLeaks : public testing::TestWithParam<size_t> {
protected:
  void TearDown() override {
    if (HasFailure()) TearDownTestSuite();
  }
  static Peer& peer() {
    if (!kept) kept = std::make_unique<Peer>();
    return *kept;
  }

public:
  static void TearDownTestSuite() { kept.reset(); }

private:
  static inline std::unique_ptr<Peer> kept;
};

TEST_P(DeviceLeaks, RoundsLeaveNothing) {
  const auto measure = [index = GetParam()] {
    static Gpu gpu(withEverything());
    const Kind& kind = kinds()[index];
    const Text grown = growth(kind.rounds, kind.prepare(gpu));
    require(gpu.destroyAll(), "the queue is stuck");
    return grown;
  };
  std::string grown;
  ASSERT_NO_THROW(grown = ask(peer(), measure));
  EXPECT_EQ(grown, "");
}

INSTANTIATE_TEST_SUITE_P(Of, DeviceLeaks, testing::Range<size_t>(0, kinds().size()),
                         [](const auto& one) { return std::string(kinds()[one.param].name); });

} // namespace
} // namespace lavasync::tests::leaks
