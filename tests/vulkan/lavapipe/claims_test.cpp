// What the device says of itself is true.
#include "full_device.h"
#include "support/intercept.h"

#include <bit>

namespace lavasync::tests {
namespace {

using Claims = FullDevice;

TEST_F(Claims, ADeviceWithEveryExtensionAndFeatureRunsCommands) {
  for (const auto& offer :
       enumerate<VkExtensionProperties>(gpu.vkEnumerateDeviceExtensionProperties, gpu.physical, nullptr)) {
    EXPECT_TRUE(gpu.has(std::data(offer.extensionName))) << std::data(offer.extensionName);
  }
  const MappedBuffer filled = buffer({0});
  run([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, filled.buffer, 0, VK_WHOLE_SIZE, 7); });
  EXPECT_EQ(filled.read(), Words{7});
}

TEST_F(Claims, AnExtensionAndItsFeatureAreOfferedTogether) {
  VkPhysicalDeviceMemoryPriorityFeaturesEXT priority{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT};
  VkPhysicalDevicePageableDeviceLocalMemoryFeaturesEXT pageable{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PAGEABLE_DEVICE_LOCAL_MEMORY_FEATURES_EXT, &priority};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &pageable};
  gpu.vkGetPhysicalDeviceFeatures2(gpu.physical, &features);
  EXPECT_EQ(gpu.has("VK_EXT_memory_priority"), priority.memoryPriority == VK_TRUE);
  EXPECT_EQ(gpu.has("VK_EXT_pageable_device_local_memory"), pageable.pageableDeviceLocalMemory == VK_TRUE);
  EXPECT_EQ(gpu.has("VK_AMDX_shader_enqueue"),
            gpu.vkGetDeviceProcAddr(gpu.device, "vkCmdDispatchGraphAMDX") != nullptr);
}

TEST_F(Claims, NoPropertyIsSparse) {
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  gpu.vkGetPhysicalDeviceFeatures2(gpu.physical, &features);
  ASSERT_EQ(features.features.sparseBinding, VK_FALSE);
  for (const auto& family :
       enumerate<VkQueueFamilyProperties>(gpu.vkGetPhysicalDeviceQueueFamilyProperties, gpu.physical)) {
    EXPECT_EQ(family.queueFlags & VK_QUEUE_SPARSE_BINDING_BIT, 0U);
  }
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &all);
  EXPECT_EQ(all.properties.limits.sparseAddressSpaceSize, 0U);
  using Flags = std::array<VkBool32, 5>;
  EXPECT_EQ(std::bit_cast<Flags>(all.properties.sparseProperties), Flags());
}

TEST_F(Claims, NoImageIsSparse) {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_SAMPLED_BIT;
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT, VK_FORMAT_BC1_RGB_UNORM_BLOCK}) {
    for (const VkImageType type : {VK_IMAGE_TYPE_2D, VK_IMAGE_TYPE_3D}) {
      const auto ask = [&](VkImageCreateFlags flags) {
        VkImageFormatProperties properties{};
        return VK(vkGetPhysicalDeviceImageFormatProperties)(gpu.physical, format, type, VK_IMAGE_TILING_OPTIMAL, kUsage,
                                                            flags, &properties);
      };
      EXPECT_EQ(ask(0), VK_SUCCESS);
      for (const VkImageCreateFlags flag : {VK_IMAGE_CREATE_SPARSE_BINDING_BIT, VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                                            VK_IMAGE_CREATE_SPARSE_ALIASED_BIT}) {
        EXPECT_EQ(ask(flag), VK_ERROR_FORMAT_NOT_SUPPORTED);
      }
      EXPECT_TRUE(enumerate<VkSparseImageFormatProperties>(VK(vkGetPhysicalDeviceSparseImageFormatProperties),
                                                           gpu.physical, format, type, VK_SAMPLE_COUNT_1_BIT, kUsage,
                                                           VK_IMAGE_TILING_OPTIMAL)
                      .empty());
    }
  }
}

TEST_F(Claims, NoExternalBufferIsSparse) {
  for (const auto type :
       {VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT}) {
    const VkPhysicalDeviceExternalBufferInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr,
                                                  VK_BUFFER_CREATE_SPARSE_BINDING_BIT, kBufferUsage, type};
    VkExternalBufferProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    gpu.vkGetPhysicalDeviceExternalBufferProperties(gpu.physical, &info, &properties);
    EXPECT_EQ(properties.externalMemoryProperties.externalMemoryFeatures, 0U) << "handle type " << type;
  }
}

constexpr VkDeviceSize kMiB = 1U << 20U;

struct Heap {
  VkDeviceSize usage;
  VkDeviceSize budget;
};

Heap heapOf(Gpu& gpu) {
  VkPhysicalDeviceMemoryBudgetPropertiesEXT heaps{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
  VkPhysicalDeviceMemoryProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &heaps};
  VK(vkGetPhysicalDeviceMemoryProperties2)(gpu.physical, &properties);
  return {heaps.heapUsage[0], heaps.heapBudget[0]};
}

using HeapBudget = Fixture;

TEST_F(HeapBudget, UsageIsWhatThisProcessHasAllocatedOrImportedOnAnyInstance) {
  const VkDeviceSize before = heapOf(gpu).usage;
  const Import theirs = peer().take(peer().run(
      [](Gpu& other) { return exportOf(other, allocate(other, {.size = 4 * kMiB, .as = {kOpaque}}), kOpaque); }));
  EXPECT_EQ(heapOf(gpu).usage, before);

  Gpu second;
  allocate(gpu, {.size = kMiB});
  allocate(second, {.size = 2 * kMiB, .as = {kOpaque}});
  allocate(second, {.size = 4 * kMiB, .from = theirs});
  EXPECT_EQ(heapOf(gpu).usage, before + 7 * kMiB);
  EXPECT_EQ(heapOf(second).usage, before + 7 * kMiB);

  ASSERT_TRUE(second.destroyAll());
  EXPECT_EQ(heapOf(gpu).usage, before + kMiB);
  ASSERT_TRUE(gpu.destroyAll());
  EXPECT_EQ(heapOf(gpu).usage, before);
}

VkDeviceSize freeMemory = 0;

BOOL WINAPI smallMachine(MEMORYSTATUSEX* status) {
  status->ullTotalPhys = 1000 * kMiB;
  status->ullAvailPhys = freeMemory;
  return TRUE;
}

TEST_F(HeapBudget, TheBudgetIsUsagePlusFreeMemoryAndNeitherZeroNorAboveTheHeap) {
  const std::array budgets = Peer().run([](Gpu& theirs) {
    intercept(&GlobalMemoryStatusEx, &smallMachine);
    const auto budgetWith = [&](VkDeviceSize available) {
      freeMemory = available;
      return heapOf(theirs).budget;
    };
    const VkDeviceSize withNothing = budgetWith(0);
    allocate(theirs, {.size = 8 * kMiB});
    return std::array{withNothing, budgetWith(100 * kMiB), budgetWith(999 * kMiB)};
  });
  EXPECT_EQ(budgets, (std::array<VkDeviceSize, 3>{1, 108 * kMiB, 1000 * kMiB}));
}

class Calibration : public FullDevice {
protected:
  struct Sample {
    uint64_t device;
    uint64_t ticks;
    uint64_t deviation;
  };

  Sample sample() {
    const std::array<VkCalibratedTimestampInfoKHR, 2> domains{
        {{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr, VK_TIME_DOMAIN_DEVICE_KHR},
         {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr, VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR}}};
    std::array<uint64_t, 2> times{};
    uint64_t deviation = 0;
    require(VK(vkGetCalibratedTimestampsEXT)(gpu.device, 2, domains.data(), times.data(), &deviation), "calibrating");
    return {times[0], times[1], deviation};
  }
  static uint64_t ask(BOOL(WINAPI* query)(LARGE_INTEGER*)) {
    LARGE_INTEGER answer{};
    query(&answer);
    return answer.QuadPart;
  }
  static double nanoseconds(uint64_t ticks) {
    return static_cast<double>(ticks) * 1e9 / static_cast<double>(ask(QueryPerformanceFrequency));
  }
};

TEST_F(Calibration, TheDomainsAreTheDeviceTheMonotonicClockAndThePerformanceCounter) {
  EXPECT_EQ(enumerate<VkTimeDomainKHR>(VK(vkGetPhysicalDeviceCalibrateableTimeDomainsEXT), gpu.physical),
            (std::vector{VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                         VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR}));
}

TEST_F(Calibration, TheCounterIsWindowsOwnAndTheDeviationIsBetweenATickAndTheCall) {
  const uint64_t before = ask(QueryPerformanceCounter);
  const Sample now = sample();
  const uint64_t after = ask(QueryPerformanceCounter);
  EXPECT_GE(now.ticks, before);
  EXPECT_LE(now.ticks, after);
  EXPECT_GE(now.deviation, nanoseconds(1));
  // The driver rounds a tick up to whole nanoseconds.
  EXPECT_LE(now.deviation, 2 * nanoseconds(after - before + 2));
}

TEST_F(Calibration, TheMonotonicClockIsTheCounterInNanoseconds) {
  const VkCalibratedTimestampInfoKHR domain{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr,
                                            VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR};
  uint64_t time = 0;
  uint64_t deviation = 0;
  const uint64_t before = ask(QueryPerformanceCounter);
  ASSERT_EQ(VK(vkGetCalibratedTimestampsEXT)(gpu.device, 1, &domain, &time, &deviation), VK_SUCCESS);
  EXPECT_GE(time, nanoseconds(before - 1));
  EXPECT_LE(time, nanoseconds(ask(QueryPerformanceCounter) + 1));
}

TEST_F(Calibration, ATimestampLiesBetweenTwoSamplesWhoseClocksKeepInStep) {
  VkQueryPool pool =
      gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
               VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  const Sample first = sample();
  run([&](VkCommandBuffer commands) {
    gpu.vkCmdResetQueryPool(commands, pool, 0, 1);
    gpu.vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
  });
  const Sample last = sample();
  uint64_t stamp = 0;
  ASSERT_EQ(gpu.vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof stamp, &stamp, 0, VK_QUERY_RESULT_64_BIT),
            VK_SUCCESS);
  EXPECT_GE(stamp, first.device);
  EXPECT_LE(stamp, last.device);
  EXPECT_NEAR(static_cast<double>(last.device - first.device), nanoseconds(last.ticks - first.ticks),
              static_cast<double>(first.deviation + last.deviation));
}

} // namespace
} // namespace lavasync::tests
