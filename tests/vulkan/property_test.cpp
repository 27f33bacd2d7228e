// Random sequences of calls on the queues of two devices, against a model of what the specification says.
#include "support/fixture.h"

#include <algorithm>
#include <random>

namespace lavasync::tests {
namespace {

struct ModelPayload {
  VkSemaphoreType type;
  VkFlags handleType; // 0 if it is not shared.
  uint64_t value;     // Of a binary semaphore, whether it is signalled.
};

struct ModelSemaphore {
  Gpu* gpu = nullptr;
  VkSemaphore real = VK_NULL_HANDLE;
  std::shared_ptr<ModelPayload> permanent;
  std::shared_ptr<ModelPayload> temporary;

  [[nodiscard]] const std::shared_ptr<ModelPayload>& current() const { return temporary ? temporary : permanent; }
};

struct ModelHandle {
  Import real;
  std::weak_ptr<ModelPayload> payload;
  std::shared_ptr<ModelPayload> reference; // A KMT number holds none.
};

class Model {
public:
  Model(Gpu& first, Gpu& second, uint64_t seed) : gpus_{&first, &second}, random_(seed) {}

  void step() {
    const size_t choice = semaphores_.size() < 3 ? 0 : below(12);
    if (choice == 0) {
      create();
      return;
    }
    std::swap(semaphores_[below(semaphores_.size())], semaphores_.back());
    ModelSemaphore& semaphore = semaphores_.back();
    switch (choice) {
    case 1:
      semaphore.gpu->destroy(semaphore.real);
      semaphores_.pop_back();
      break;
    case 2: close(); break;
    case 3: exportFrom(semaphore); break;
    case 4:
    case 5:
    case 6: importInto(semaphore); break;
    case 7:
    case 8: give(semaphore); break;
    default: wait(semaphore);
    }
  }

  void closeAll() {
    while (!handles_.empty()) close();
  }

private:
  size_t below(size_t bound) { return random_() % bound; }

  void create() {
    const VkSemaphoreType type = below(2) == 0 ? kBinary : kTimeline;
    const VkFlags handleType = std::array{VkFlags{0}, kOpaque, kKmt, kD3d12}.at(below(type == kTimeline ? 4 : 3));
    const uint64_t value = type == kTimeline ? below(5) : 0;
    Gpu* gpu = gpus_.at(below(2));
    semaphores_.push_back({gpu, makeSemaphore(*gpu, type, {handleType}, value),
                           std::make_shared<ModelPayload>(ModelPayload{type, handleType, value})});
  }

  void close() {
    if (handles_.empty()) return;
    std::swap(handles_[below(handles_.size())], handles_.back());
    handles_.back().real.close();
    handles_.pop_back();
  }

  void exportFrom(const ModelSemaphore& semaphore) {
    const VkFlags type = semaphore.current()->handleType;
    Import import{type};
    const VkResult result = tryExport(*semaphore.gpu, semaphore.real, type != 0 ? type : kOpaque, import.handle);
    ASSERT_EQ(result, type != 0 ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE);
    if (type != 0) handles_.push_back({import, semaphore.current(), type != kKmt ? semaphore.current() : nullptr});
  }

  void importInto(ModelSemaphore& semaphore) {
    if (handles_.empty()) return;
    const ModelHandle& handle = handles_[below(handles_.size())];
    const std::shared_ptr<ModelPayload> payload = handle.payload.lock();
    const VkSemaphoreType type = semaphore.permanent->type;
    if (type == kBinary && handle.real.type == kD3d12) return; // d3d12_values_test.cpp has that.
    Import import = handle.real;
    import.temporary = below(3) == 0;
    const bool fits = payload && payload->type == type && (!import.temporary || type == kBinary);
    ASSERT_EQ(tryImport(*semaphore.gpu, semaphore.real, import), fits ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE);
    if (!fits) return;
    semaphore.temporary.reset();
    (import.temporary ? semaphore.temporary : semaphore.permanent) = payload;
  }

  Via anyVia() { return below(2) == 0 ? Via::TimelineStruct : Via::Submit2; }

  // Any queue but the current one, which may be waiting.
  void switchQueue(Gpu& gpu) {
    for (VkQueue last = gpu.queue; gpu.queue == last;) gpu.use(below(gpu.queues.size()));
  }

  void give(const ModelSemaphore& semaphore) {
    switchQueue(*semaphore.gpu);
    ModelPayload& payload = *semaphore.current();
    if (payload.type == kBinary && payload.value == 1) return;
    payload.value = payload.handleType == kD3d12 ? below(10) : payload.value + 1;
    if (payload.type == kTimeline && below(2) == 0) {
      signal(*semaphore.gpu, semaphore.real, payload.value);
    } else {
      await(*semaphore.gpu, submit(*semaphore.gpu, {.signals = {{semaphore.real, payload.value}}}, anyVia()));
    }
  }

  void wait(ModelSemaphore& semaphore) {
    Gpu& gpu = *semaphore.gpu;
    const std::shared_ptr<ModelPayload> payload = semaphore.current();
    if (payload->type == kTimeline) {
      const uint64_t wanted = below(payload->value + 3);
      ASSERT_EQ(valueOf(gpu, semaphore.real), payload->value);
      ASSERT_EQ(tryWait(gpu, {semaphore.real, wanted}, std::chrono::microseconds(below(200))),
                wanted <= payload->value ? VK_SUCCESS : VK_TIMEOUT);
      return;
    }
    const auto signaller = std::ranges::find_if(
        semaphores_, [&](const ModelSemaphore& other) { return other.current() == payload && &other != &semaphore; });
    if (payload->value == 0 && signaller == semaphores_.end()) return;
    switchQueue(gpu);
    VkFence done = submit(gpu, {.waits = {{semaphore.real}}}, anyVia());
    if (payload->value == 0) {
      ASSERT_EQ(tryWait(gpu, done, milliseconds(1)), VK_TIMEOUT);
      give(*signaller);
    }
    ASSERT_EQ(tryWait(gpu, done), VK_SUCCESS);
    payload->value = 0;
    semaphore.temporary.reset();
  }

  std::array<Gpu*, 2> gpus_;
  std::mt19937_64 random_;
  std::vector<ModelSemaphore> semaphores_;
  std::vector<ModelHandle> handles_;
};

TEST(Property, TheDriverAgreesWithTheModel) {
  Gpu first({.allQueues = true});
  Gpu second({.allQueues = true});
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    Model model(first, second, seed);
    for (int step = 0; step < 500; ++step)
      ASSERT_NO_FATAL_FAILURE(model.step()) << "seed " << seed << ", step " << step;
    model.closeAll();
    ASSERT_TRUE(first.destroyAll() && second.destroyAll());
  }
}

} // namespace
} // namespace lavasync::tests
