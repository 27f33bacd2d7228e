// The mutex that spares the driver an allocation for each of LLVM's.
#include "driver/recursive_mutex.h"
#include "support/fixture.h"

#include <mutex>

namespace lavasync::tests {
namespace {

TEST(RecursiveMutexes, KeepOthersWaitingUntilTheOutermostUnlock) {
  intptr_t word = RecursiveMutex::kFree;
  RecursiveMutex mutex(word);
  mutex.lock();
  EXPECT_TRUE(mutex.try_lock());
  EXPECT_TRUE(mutex.recognised());
  EXPECT_FALSE(std::async(std::launch::async, [&] { return mutex.try_lock() || mutex.unlock(); }).get());
  auto other = std::async(std::launch::async, [&] { const std::lock_guard guard(mutex); });
  for (int depth = 2; depth > 0; --depth) {
    EXPECT_EQ(other.wait_for(kGlance), std::future_status::timeout);
    mutex.unlock();
  }
  other.get();
  EXPECT_FALSE(mutex.unlock());
  EXPECT_EQ(word, RecursiveMutex::kFree);
}

TEST(RecursiveMutexes, AdmitOneThreadAtATime) {
  intptr_t word = RecursiveMutex::kFree;
  int count = 0;
  std::array<std::future<void>, 4> threads;
  for (auto& thread : threads) {
    thread = std::async(std::launch::async, [&] {
      RecursiveMutex mutex(word);
      for (int i = 0; i < 20'000; ++i) {
        const std::lock_guard outer(mutex);
        const int seen = count;
        const std::lock_guard inner(mutex);
        count = seen + 1;
      }
    });
  }
  for (auto& thread : threads) thread.get();
  EXPECT_EQ(count, 80'000);
}

} // namespace
} // namespace lavasync::tests
