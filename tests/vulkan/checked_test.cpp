// The checked driver really has its assertions on. scripts/test.sh runs this on that driver alone.
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

TEST(Checked, MesaAssertsOnAWrongStructureType) {
  const ErrorPipe pipe;
  Peer careless({.errorOutput = pipe.input()});
  EXPECT_THROW(careless.run([](Gpu& gpu) {
    gpu.make(gpu.vkCreateBuffer, gpu.vkDestroyBuffer,
             VkBufferCreateInfo{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, nullptr, 0, 4, kBufferUsage});
  }),
               Unexpected);
  EXPECT_TRUE(logged({pipe.text()}, {"Assertion failed", "VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO"}));
}

} // namespace
} // namespace lavasync::tests
