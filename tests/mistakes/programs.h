// Small programs with one classic mistake each. `mended` makes each its correct twin.
//
// Every one pauses where a real program has other work, which is what hides such a mistake on a fast driver.
#pragma once

#include "client/peer.h"
#include "client/resources.h"

#include <algorithm>

namespace lavasync::mistakes {

using namespace client;

// Two processes. Each program leaves their Vulkan objects to the caller to destroy.
struct Stage {
  Peer& producer;
  Peer& consumer;
  bool mended;
};

struct Program {
  const char* name;
  bool (*run)(const Stage& stage); // Whether every frame was right.
};

std::vector<Program> betweenProcesses();
std::vector<Program> inOneProcess();
// These need `lavasync run --gl --d3d11`.
std::vector<Program> betweenApis();

constexpr uint32_t kFrames = 4;
constexpr VkExtent2D kExtent{64, 64};
constexpr size_t kWords = size_t{kExtent.width} * kExtent.height;
constexpr VkDeviceSize kBytes = kWords * 4;

inline void doOtherWork() { Sleep(10); }

inline bool shows(std::span<const uint32_t> words, uint32_t frame) {
  return std::ranges::all_of(words, [=](uint32_t word) { return word == frame; });
}

// Every frame is played, so that none of its work is left over.
template <typename Frame> bool everyFrame(const Frame& frame) {
  bool right = true;
  for (uint32_t number = 1; number <= kFrames; ++number) right = frame(number) && right;
  return right;
}

inline VkCommandBuffer filling(Gpu& gpu, VkBuffer buffer, uint32_t frame) {
  return gpu.record([&](VkCommandBuffer commands) {
    barrier(gpu, commands, buffer);
    gpu.vkCmdFillBuffer(commands, buffer, 0, kBytes, frame);
    barrier(gpu, commands, buffer);
  });
}

inline VkCommandBuffer copying(Gpu& gpu, VkBuffer from, VkBuffer to) {
  return gpu.record([&](VkCommandBuffer commands) {
    const VkBufferCopy all{0, 0, kBytes};
    barrier(gpu, commands, from);
    gpu.vkCmdCopyBuffer(commands, from, to, 1, &all);
    barrier(gpu, commands, to);
  });
}

// Copies the buffer to the host behind those waits, and waits for that.
inline bool readsAs(Gpu& gpu, VkBuffer buffer, uint32_t frame, const std::vector<Step>& waits) {
  const HostBuffer seen = HostBuffer::make(gpu, kBytes);
  await(gpu, submit(gpu, {.waits = waits, .commands = {copying(gpu, buffer, seen.buffer)}}));
  return shows(seen.words, frame);
}

} // namespace lavasync::mistakes
