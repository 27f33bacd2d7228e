#include "cli/demo/frames.h"

#include "client/pipeline.h"
#include "lava.frag.h"

#include <algorithm>

namespace lavasync::cli {

using namespace client;

constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr uint32_t kFramesShown = 4;

VkImage makeFrame(Gpu& gpu, VkFlags handleType) {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  return makeImage(gpu, imageInfo(kFormat, kExtent.width, kExtent.height, kUsage), handleType);
}

void draw(Gpu& gpu, VkCommandBuffer commands, VkImage image, uint32_t frame, uint32_t row) {
  barrier(gpu, commands, image, Handover::Discard);
  drawOver(gpu, commands, image, frame, row, kExtent);
}

void drawOver(Gpu& gpu, VkCommandBuffer commands, VkImage image, uint32_t frame, uint32_t row, VkExtent2D area) {
  static const Pipeline kPipeline = Pipeline::fragment(gpu, lava_frag, {}, {kFormat});
  kPipeline.bind(gpu, commands, {}, {frame, kExtent.width, kExtent.height, row});
  kPipeline.draw(gpu, commands, makeView(gpu, image, kFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}), area);
}

void copyOut(Gpu& gpu, VkCommandBuffer commands, VkImage image, const HostBuffer& film, uint32_t frame) {
  const VkBufferImageCopy region{.bufferOffset = (frame - 1) * kPixels * 4,
                                 .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {kExtent.width, kExtent.height, 1}};
  gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, film.buffer, 1, &region);
  barrier(gpu, commands, film.buffer);
}

Picture& picture() {
  static Picture grid({kExtent.width, kExtent.height}, kFramesShown);
  return grid;
}

Tally compare(Gpu& gpu, std::span<const uint32_t> film, uint32_t row, bool marked) {
  const HostBuffer expected = HostBuffer::make(gpu, film.size_bytes());
  VkImage own = makeFrame(gpu, 0);
  back(gpu, own);
  await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                            for (uint32_t frame = 1; frame <= kFrames; ++frame) {
                              draw(gpu, commands, own, frame, row);
                              barrier(gpu, commands, own, Handover::None);
                              copyOut(gpu, commands, own, expected, frame);
                            }
                          })}}));
  Tally tally;
  for (uint32_t index = 0; index < kFrames; ++index) {
    const std::span pixels = film.subspan(index * kPixels, kPixels);
    if (index % (kFrames / kFramesShown) == 0) picture().place(index / (kFrames / kFramesShown), row, pixels);
    const auto same = [=](uint32_t got, uint32_t drawn) { return got == drawn || (marked && got == (drawn | kWhite)); };
    const std::span drawn = expected.words.subspan(index * kPixels, kPixels);
    if (std::ranges::equal(pixels, drawn, same) && std::ranges::equal(pixels, drawn) != marked) continue;
    // The shader puts the frame's number into every pixel's alpha.
    const auto [least, most] = std::ranges::minmax(pixels);
    ++(least >> 24U == most >> 24U && least >> 24U != index + 1 ? tally.stale : tally.torn);
  }
  return tally;
}

} // namespace lavasync::cli
