// The demo's frames: how they are drawn, judged and handed over. Each row of the picture has a handle type of its own.
#pragma once

#include "cli/demo/picture.h"
#include "client/gl.h"
#include "client/peer.h"
#include "client/resources.h"

namespace lavasync::cli {

constexpr VkExtent2D kExtent{192, 108};
constexpr size_t kPixels = size_t{kExtent.width} * kExtent.height;
constexpr uint32_t kFrames = 60;
constexpr std::array kHandleTypes{client::kOpaque, client::kKmt, client::kD3d12};
// OpenGL draws in it, and no frame has it.
constexpr uint32_t kWhite = 0xffffff;

struct Tally {
  uint32_t stale = 0;
  uint32_t torn = 0;
};

VkImage makeFrame(client::Gpu& gpu, VkFlags handleType);
// Frames count from 1.
void draw(client::Gpu& gpu, VkCommandBuffer commands, VkImage image, uint32_t frame, uint32_t row);
// Leaves the rest of the image as it is.
void drawOver(client::Gpu& gpu, VkCommandBuffer commands, VkImage image, uint32_t frame, uint32_t row, VkExtent2D area);
void copyOut(client::Gpu& gpu, VkCommandBuffer commands, VkImage image, const client::HostBuffer& film, uint32_t frame);

// The consumer's. compare() puts some of the frames into it.
Picture& picture();
// Holds all frames against a drawing of this process's own. `marked` frames must each have some white.
Tally compare(client::Gpu& gpu, std::span<const uint32_t> film, uint32_t row, bool marked);

Tally handOverToVulkan(client::Peer& producer, client::Peer& consumer, uint32_t row, bool skipWait);
Tally handOverToOpenGl(client::Peer& producer, client::Peer& consumer, uint32_t row, bool skipWait);
// An OpenGL program that draws white letters, with the G's middle at that x.
GLuint lettering(float left);

// One frame through Direct3D 11, Vulkan and OpenGL, each in a new process. Throws Unexpected if any sees a wrong pixel.
void relayOneFrame(client::Peer& keeperOfPicture, bool skipWait);

} // namespace lavasync::cli
