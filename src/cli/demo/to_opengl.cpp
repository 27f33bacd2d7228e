// Vulkan draws frames into one shared image. In another process OpenGL waits for each, writes on it and keeps a copy.
#include "cli/demo/frames.h"
#include "client/gl.h"

namespace lavasync::cli {
namespace {

using namespace client;

// The letters G and L, which move from frame to frame.
constexpr const char* kLettering = R"(
layout(location = 0) uniform float left;
out vec4 colour;
bool inBox(vec2 at, vec2 from, vec2 to) { return all(greaterThan(at, from)) && all(lessThan(at, to)); }
void main() {
  vec2 at = gl_FragCoord.xy - vec2(left, 82);
  bool ring = abs(length(at) - 13) < 2.5 && !inBox(at, vec2(4, -8), vec2(16, 0));
  bool g = ring || inBox(at, vec2(1, 0), vec2(15, 4));
  bool l = inBox(at, vec2(21, -15), vec2(26, 15)) || inBox(at, vec2(21, 10), vec2(40, 15));
  if (!g && !l) discard;
  colour = vec4(1);
})";

struct Canvas {
  GLuint shared = 0;
  GLuint drawn = 0;
  GLuint copied = 0;
  GLuint film = 0; // A layer for each frame.
  GLuint lettering = 0;
};

Canvas importCanvas(const std::array<Import, 3>& handles, VkDeviceSize size) {
  const Canvas canvas{gl::importTexture(handles[0], size, kExtent), gl::importSemaphore(handles[1]),
                      gl::importSemaphore(handles[2]), gl::newTexture(GL_TEXTURE_2D_ARRAY), lettering(0)};
  LAVASYNC_GL(glTextureStorage3D)(canvas.film, 1, GL_RGBA8, kExtent.width, kExtent.height, kFrames);
  // The alpha is the frame's number.
  LAVASYNC_GL(glColorMask)(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
  return canvas;
}

void letterAndKeep(const Canvas& canvas, uint32_t frame) {
  LAVASYNC_GL(glProgramUniform1f)(canvas.lettering, 0, 20 + 2.2F * static_cast<float>(frame));
  gl::draw(canvas.lettering, canvas.shared, kExtent);
  LAVASYNC_GL(glCopyImageSubData)(canvas.shared, GL_TEXTURE_2D, 0, 0, 0, 0, canvas.film, GL_TEXTURE_2D_ARRAY, 0, 0, 0,
                                  static_cast<GLint>(frame - 1), kExtent.width, kExtent.height, 1);
}

} // namespace

GLuint lettering(float left) {
  const GLuint program = gl::makeProgram(kLettering);
  LAVASYNC_GL(glProgramUniform1f)(program, 0, left);
  return program;
}

Tally handOverToOpenGl(Peer& producer, Peer& consumer, uint32_t row, bool skipWait) {
  const VkFlags type = kHandleTypes.at(row);
  const VkFlags memoryType = type == kKmt ? kKmt : kOpaque;
  // OpenGL has values only for a D3D12_FENCE.
  const auto semaphore = [=](Gpu& gpu) { return makeSemaphore(gpu, type == kD3d12 ? kTimeline : kBinary, {type}); };
  VkSemaphore drawn = producer.run(semaphore);
  VkSemaphore copied = producer.run(semaphore);
  VkImage image = producer.run([=](Gpu& gpu) { return makeFrame(gpu, memoryType); });
  const VkDeviceSize size = producer.run([=](Gpu& gpu) { return memorySizeOf(gpu, image); });
  std::array handles = producer.run([=](Gpu& gpu) {
    return std::array{exportOf(gpu, back(gpu, image, {.as = {memoryType}}), memoryType), exportOf(gpu, drawn, type),
                      exportOf(gpu, copied, type)};
  });
  for (Import& handle : handles) handle = consumer.receive(handle, producer);
  const Canvas canvas = consumer.run([=] { return importCanvas(handles, size); });

  // A binary semaphore's signal must be submitted before its wait. A gate holds it until OpenGL has asked for the
  // frame.
  for (uint32_t frame = 1; frame <= kFrames; ++frame) {
    const uint64_t value = type == kD3d12 ? frame : 0;
    const Gate gate = producer.run([=](Gpu& gpu) {
      const Gate closed = Gate::make(gpu);
      Batch batch{.commands = {closed.commands, gpu.record([&](VkCommandBuffer commands) {
                                 draw(gpu, commands, image, frame, row);
                                 barrier(gpu, commands, image, Handover::ToExternal);
                               })},
                  .signals = {{drawn, value}}};
      if (frame > 1) batch.waits = {{copied, frame - 1}};
      submit(gpu, batch);
      return closed;
    });
    consumer.run([=] {
      if (!skipWait) gl::wait(canvas.drawn, value);
      letterAndKeep(canvas, frame);
      gl::signal(canvas.copied, value);
      if (skipWait) LAVASYNC_GL(glFinish)();
    });
    producer.run([=](Gpu& gpu) { gate.open(gpu); });
  }
  return consumer.run([=](Gpu& gpu) { return compare(gpu, gl::pixelsOf(canvas.film, kFrames * kPixels), row, true); });
}

} // namespace lavasync::cli
