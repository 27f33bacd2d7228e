// The context that a WGL program gets.
#include "shared.h"

namespace lavasync::tests {
namespace {

using GlContext = OpenGl;

TEST_F(GlContext, IsOpenGl46OnZinkWithVulkansIdentity) {
  EXPECT_TRUE(gl::renderer().starts_with("zink")) << gl::renderer();
  EXPECT_TRUE(std::string(reinterpret_cast<const char*>(LAVASYNC_GL(glGetString)(GL_VERSION))).starts_with("4.6"));
  const std::string extensions = reinterpret_cast<const char*>(LAVASYNC_GL(glGetString)(GL_EXTENSIONS));
  for (const char* name : {"GL_EXT_memory_object_win32", "GL_EXT_semaphore_win32"}) {
    EXPECT_NE(extensions.find(name), std::string::npos) << name;
  }

  VkPhysicalDeviceIDProperties identity{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &identity};
  gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &properties);
  std::array<GLubyte, GL_UUID_SIZE_EXT> uuid{};
  LAVASYNC_GL(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 0, uuid.data());
  EXPECT_EQ(uuid, std::to_array(identity.deviceUUID));
  LAVASYNC_GL(glGetUnsignedBytevEXT)(GL_DRIVER_UUID_EXT, uuid.data());
  EXPECT_EQ(uuid, std::to_array(identity.driverUUID));
}

TEST_F(GlContext, DrawsIntoItsWindowAndSwapsAtAnySize) {
  Peer().run([] {
    for (int frame = 0; frame < 12; ++frame) {
      const int side = 64 + frame / 4 * 32;
      SetWindowPos(WindowFromDC(gl::deviceContext()), nullptr, 0, 0, side, side, SWP_NOZORDER);
      LAVASYNC_GL(glViewport)(0, 0, side, side);
      LAVASYNC_GL(glColor4ub)(frame, 2, 3, 255);
      LAVASYNC_GL(glRecti)(-1, -1, 1, 1);
      uint32_t pixel = 0;
      LAVASYNC_GL(glReadPixels)(side - 1, side - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
      require(pixel == 0xff030200 + frame, "frame " + std::to_string(frame) + " has another colour");
      require(SwapBuffers(gl::deviceContext()) != 0, "SwapBuffers failed");
    }
  });
}

TEST_F(GlContext, FeedbackWorksWithoutLlvm) {
  const auto feedback = Peer().run([] {
    std::array<GLfloat, 3> values{};
    LAVASYNC_GL(glFeedbackBuffer)(values.size(), GL_2D, values.data());
    LAVASYNC_GL(glRenderMode)(GL_FEEDBACK);
    LAVASYNC_GL(glBegin)(GL_POINTS);
    LAVASYNC_GL(glVertex2f)(0.5, -0.5);
    LAVASYNC_GL(glEnd)();
    LAVASYNC_GL(glRenderMode)(GL_RENDER);
    return values;
  });
  EXPECT_EQ(feedback, (std::array<GLfloat, 3>{GL_POINT_TOKEN, 48, 16}));
}

TEST_F(GlContext, AProcessMayUnloadItAndExitWithAWaitUnmet) {
  Peer process;
  const Import fence = process.receive(exportOf(gpu, makeSemaphore(gpu, kTimeline, {kD3d12}), kD3d12));
  process.run([=] {
    gl::wait(gl::importSemaphore(fence), 1);
    gl::requireBlocked();
  });
  process.exit();
  Peer other;
  other.run([] {
    HDC device = gl::deviceContext();
    HMODULE library = GetModuleHandleW(L"opengl32.dll");
    HGLRC context = findFunction<decltype(&wglGetCurrentContext)>(library, "wglGetCurrentContext")();
    require(findFunction<decltype(&wglDeleteContext)>(library, "wglDeleteContext")(context) != 0, "it is not deleted");
    DestroyWindow(WindowFromDC(device));
    for (int holder = 0; holder < 8; ++holder) FreeLibrary(GetModuleHandleW(L"libgallium_wgl.dll"));
  });
  EXPECT_NO_THROW(other.exit());
}

} // namespace
} // namespace lavasync::tests
