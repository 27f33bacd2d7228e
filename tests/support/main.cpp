// Runs the tests, each under a deadline.
#include "support/fixture.h"

namespace {

class Deadline : public testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& /*test*/) override {
    const DWORD minutes = lavasync::environmentVariable(L"LAVASYNC_TEST_ROUNDS").empty() ? 3 : 45;
    CreateTimerQueueTimer(&timer_, nullptr, expire, nullptr, minutes * 60'000, 0, WT_EXECUTEONLYONCE);
  }
  void OnTestEnd(const testing::TestInfo& /*test*/) override { DeleteTimerQueueTimer(nullptr, timer_, nullptr); }

  static void CALLBACK expire(void* /*context*/, BOOLEAN /*fired*/) {
    std::cout << "The test has passed its deadline.\n" << std::flush;
    TerminateProcess(GetCurrentProcess(), 1);
  }

  HANDLE timer_ = nullptr;
};

} // namespace

int main(int count, char** arguments) { // NOLINT(bugprone-exception-escape)
  lavasync::client::Peer::serveIfPeer();
  testing::InitGoogleTest(&count, arguments);
  testing::UnitTest::GetInstance()->listeners().Append(std::make_unique<Deadline>().release());
  return RUN_ALL_TESTS();
}
