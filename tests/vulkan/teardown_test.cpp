// Destroying a device wherever Windows runs destructors, whatever its threads are doing.
#include "client/pipeline.h"
#include "support/fixture.h"
#include "support/intercept.h"
#include "write_buffer.comp.h"
#include "write_colour.frag.h"

namespace lavasync::tests {
namespace {

enum class Place : uint8_t { ThreadLocal, FreeLibrary, ProcessExit };
// What the queue has when the destructor begins.
enum class Work : uint8_t { Finished, Compiling, Waiting, Running };

// Uses every thread of the driver, and compiles two shaders when it first runs.
VkCommandBuffer recordFrame(Gpu& gpu) {
  constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  constexpr VkFormat kFormat = VK_FORMAT_R32_UINT;
  const Pipeline compute = Pipeline::compute(gpu, write_buffer_comp, {&kStorage, 1});
  const Pipeline fragment = Pipeline::fragment(gpu, write_colour_frag, {}, {kFormat});
  VkImage image = makeImage(gpu, imageInfo(kFormat, 8, 8, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT));
  back(gpu, image);
  return gpu.record([&](VkCommandBuffer commands) {
    compute.bind(gpu, commands, {{kStorage, HostBuffer::make(gpu, 256).buffer}}, {0, 8, 0, 1});
    gpu.vkCmdDispatch(commands, 8, 8, 1);
    barrier(gpu, commands, image, Handover::Discard);
    fragment.bind(gpu, commands, {}, {});
    fragment.draw(gpu, commands, makeView(gpu, image, kFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}), {8, 8});
  });
}

// The part of a program that owns a device.
class Renderer : Interface {
public:
  Renderer(Work work, Place place, HANDLE destroyed) : work_(work), place_(place), destroyed_(destroyed) {
    Batch batch{{{go_, work == Work::Finished || work == Work::Running ? 0U : 1U}}, {recordFrame(*gpu_)}};
    if (work == Work::Running) {
      VkEvent reached = Gate::make(*gpu_).event;
      batch.commands.push_back(gpu_->record([&](VkCommandBuffer commands) {
        gpu_->vkCmdSetEvent(commands, reached, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
      }));
      batch.commands.push_back(Gate::make(*gpu_).commands);
      submit(*gpu_, batch);
      eventually([&] { return gpu_->vkGetEventStatus(gpu_->device, reached) == VK_EVENT_SET; }, "the commands run");
    } else {
      VkFence done = submit(*gpu_, batch);
      work == Work::Finished ? await(*gpu_, done) : requireBlocked(*gpu_, done);
    }
  }

  ~Renderer() override {
    if (work_ == Work::Compiling) trySignal(*gpu_, go_, 1);
    const bool stuck = work_ == Work::Waiting || work_ == Work::Running;
    bool right = true;
    if (stuck && place_ != Place::ProcessExit) {
      gpu_->vkDestroyDevice(std::exchange(gpu_->device, VK_NULL_HANDLE), nullptr);
    } else {
      // At exit there is no thread left to finish anything.
      const bool canFinish = work_ == Work::Finished || place_ != Place::ProcessExit;
      right = gpu_->vkDeviceWaitIdle(gpu_->device) == (canFinish ? VK_SUCCESS : VK_ERROR_DEVICE_LOST);
    }
    gpu_.reset();
    if (right) SetEvent(destroyed_);
  }

private:
  Work work_;
  Place place_;
  HANDLE destroyed_;
  std::unique_ptr<Gpu> gpu_ = std::make_unique<Gpu>(GpuOptions{.allQueues = true});
  VkSemaphore go_ = makeSemaphore(*gpu_, kTimeline, {kOpaque});
};

Library loadPlugIn(void (*destructor)()) {
  Library plugIn(LoadLibraryW(L"on_detach.dll"));
  require(plugIn != nullptr, "cannot load on_detach.dll");
  findFunction<void (*)(void (*)())>(plugIn.get(), "runOnDetach")(destructor);
  return plugIn;
}

void liveIn(Place place, Work work, HANDLE destroyed) {
  // Never destroyed by the C runtime, which would do so before the process exits.
  static auto& renderer = *std::make_unique<std::optional<Renderer>>().release();
  if (place == Place::ThreadLocal) {
    renderer.emplace(work, place, destroyed);
    // MinGW may free a thread-local object before it destroys it, so this one has no bytes to read.
    struct Owner {
      ~Owner() { renderer.reset(); }
    };
    const auto body = [](void* /*unused*/) -> DWORD {
      thread_local const Owner owner;
      return 0;
    };
    // A std::thread would destroy its objects before it exits, outside the loader lock.
    WaitForSingleObject(Handle(CreateThread(nullptr, 0, body, nullptr, 0, nullptr)).get(), INFINITE);
    return;
  }
  // It is loaded before the driver, so at exit the driver's own destructors have run first.
  Library plugIn = loadPlugIn([] { renderer.reset(); });
  renderer.emplace(work, place, destroyed);
  if (place == Place::ProcessExit) static_cast<void>(plugIn.release());
}

class Teardown : public testing::TestWithParam<std::tuple<Place, Work>> {
public:
  static std::string nameCase(const testing::TestParamInfo<ParamType>& info) {
    constexpr std::array kPlaces{"ThreadLocal", "FreeLibrary", "ProcessExit"};
    constexpr std::array kWork{"Finished", "Compiling", "Waiting", "Running"};
    return std::string(kPlaces.at(static_cast<size_t>(std::get<Place>(info.param)))) +
           kWork.at(static_cast<size_t>(std::get<Work>(info.param)));
  }
};
INSTANTIATE_TEST_SUITE_P(, Teardown,
                         testing::Combine(testing::Values(Place::ThreadLocal, Place::FreeLibrary, Place::ProcessExit),
                                          testing::Values(Work::Finished, Work::Compiling, Work::Waiting,
                                                          Work::Running)),
                         Teardown::nameCase);

TEST_P(Teardown, ReturnsAndTheProcessExits) {
  const Handle destroyed(CreateEventW(nullptr, TRUE, FALSE, nullptr));
  Peer program;
  program.run(
      [when = std::get<Place>(GetParam()), work = std::get<Work>(GetParam()),
       event = program.receive({kOpaque, duplicate(destroyed.get()).release()})] { liveIn(when, work, event.handle); });
  const bool atExit = std::get<Place>(GetParam()) == Place::ProcessExit;
  EXPECT_EQ(WaitForSingleObject(destroyed.get(), 0), DWORD{atExit ? WAIT_TIMEOUT : WAIT_OBJECT_0});
  program.exit();
  EXPECT_EQ(WaitForSingleObject(destroyed.get(), 0), WAIT_OBJECT_0);
}

// On a busy machine the thread that a fence wakes often takes the core of the queue's, which the exit then kills.
TEST(Threads, WorkWhoseFenceWasSeenIsFinishedAtExitWhereverTheQueuesThreadStood) {
  const Handle idle(CreateEventW(nullptr, TRUE, FALSE, nullptr));
  Peer program;
  program.run([event = program.receive({kOpaque, duplicate(idle.get()).release()}).handle](Gpu& gpu) {
    static Gpu& device = gpu;
    static HANDLE kept = event;
    static_cast<void>(loadPlugIn([] {
                        if (device.vkDeviceWaitIdle(device.device) == VK_SUCCESS) SetEvent(kept);
                      }).release());
    static const DWORD kHost = GetCurrentThreadId();
    intercept(
        SetEvent, +[](HANDLE woken) -> BOOL {
          SetEvent(woken);
          if (GetCurrentThreadId() != kHost) Sleep(INFINITE);
          return TRUE;
        });
    const Gate gate = Gate::make(gpu);
    VkFence done = makeFence(gpu, {kOpaque});
    const Batch gated{.commands = {gate.commands}};
    require(trySubmit(gpu, {&gated, 1}, done), "vkQueueSubmit");
    auto waiter = std::async(std::launch::async, [&] { await(gpu, done); });
    PageView(Handle(exportOf(gpu, done, kOpaque).handle).get()).awaitSleepers(1);
    gate.open(gpu);
    waiter.get();
  });
  program.exit();
  EXPECT_EQ(WaitForSingleObject(idle.get(), 0), WAIT_OBJECT_0);
}

TEST(Threads, ADeviceWhoseThreadsNeverStartedCanBeDestroyed) {
  Peer program;
  program.run([] {
    std::make_unique<Gpu>().reset();
    loadPlugIn([] { std::make_unique<Gpu>().reset(); }).reset();
    Gpu later;
    await(later, submit(later, {.commands = {recordFrame(later)}}));
  });
  EXPECT_NO_THROW(program.exit());
}

TEST(Threads, ADeviceWhoseThreadsWereKilledCanBeDestroyed) {
  for (const Work work : {Work::Waiting, Work::Running}) {
    EXPECT_GE(Peer().run([work] {
      std::make_unique<Gpu>().reset();
      const std::set<DWORD> before = threadIds();
      const Renderer renderer(work, Place::FreeLibrary, nullptr);
      int killed = 0;
      for (const DWORD id : threadIds()) {
        const Handle thread(before.contains(id) ? nullptr : OpenThread(THREAD_TERMINATE | SYNCHRONIZE, FALSE, id));
        if (thread && TerminateThread(thread.get(), 1) != 0)
          killed += WaitForSingleObject(thread.get(), INFINITE) == WAIT_OBJECT_0 ? 1 : 0;
      }
      return killed;
    }),
              1);
  }
}

// On a busy machine a thread starts late. Its first steps open two handles, which a program's leak check would count.
TEST(Threads, HaveStartedOnceTheDeviceIsMadeAndAreGoneOnceItIsDestroyed) {
  const auto [made, later, before, after] = Peer().run([] {
    std::make_unique<Gpu>().reset();
    intercept(
        &ResumeThread, +[](HANDLE thread) -> DWORD {
          const auto resumeLate = [](void* suspended) -> DWORD {
            Sleep(500);
            return ResumeThread(suspended);
          };
          CloseHandle(CreateThread(nullptr, 0, resumeLate, thread, 0, nullptr));
          return 1;
        });
    const Footprint first = Footprint::now();
    auto gpu = std::make_unique<Gpu>();
    const Footprint second = Footprint::now();
    Sleep(700);
    const Footprint third = Footprint::now();
    gpu.reset();
    return std::array{second, third, first, Footprint::now()};
  });
  EXPECT_EQ(later, made);
  EXPECT_EQ(after, before);
}

TEST(Threads, TheDllStaysLoadedForThoseThatOutliveAnInstance) {
  EXPECT_TRUE(Peer().run([] {
    std::make_unique<Gpu>().reset();
    return GetModuleHandleW(L"vulkan_lvp.dll") != nullptr;
  }));
}

} // namespace
} // namespace lavasync::tests
