#include "client/gl.h"

#include "base/text.h"

namespace lavasync::client::gl {
namespace {

// It lives as long as the process.
struct Context {
  HMODULE library = LoadLibraryW(L"opengl32.dll");
  HDC device = GetDC(CreateWindowW(L"STATIC", L"lavasync", WS_POPUP, 0, 0, 64, 64, nullptr, nullptr, nullptr, nullptr));

  Context() {
    require(library != nullptr && device != nullptr, "there is no opengl32.dll, or no window");
    const PIXELFORMATDESCRIPTOR format{.nSize = sizeof format,
                                       .nVersion = 1,
                                       .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
                                       .cColorBits = 32};
    require(SetPixelFormat(device, ChoosePixelFormat(device, &format), &format) != 0, "OpenGL has no pixel format");
    HGLRC context = findFunction<decltype(&wglCreateContext)>(library, "wglCreateContext")(device);
    require(context != nullptr &&
                findFunction<decltype(&wglMakeCurrent)>(library, "wglMakeCurrent")(device, context) != 0,
            "there is no OpenGL context");
  }
};

const Context& context() {
  static const Context kOne;
  return kOne;
}

GLenum handleTypeOf(const Import& import) {
  if (import.type == kD3d12) return GL_HANDLE_TYPE_D3D12_FENCE_EXT;
  return import.type == kKmt ? GL_HANDLE_TYPE_OPAQUE_WIN32_KMT_EXT : GL_HANDLE_TYPE_OPAQUE_WIN32_EXT;
}

GLenum memoryTypeOf(const Import& import) {
  if (import.type == kTextureKmt) return GL_HANDLE_TYPE_D3D11_IMAGE_KMT_EXT;
  return import.type == kTexture ? GL_HANDLE_TYPE_D3D11_IMAGE_EXT : handleTypeOf(import);
}

void setValue(GLuint semaphore, uint64_t value) {
  if (value != 0) LAVASYNC_GL(glSemaphoreParameterui64vEXT)(semaphore, GL_D3D12_FENCE_VALUE_EXT, &value);
}

void attachShader(GLuint program, GLenum stage, const std::string& body) {
  const std::string source = "#version 450\n" + body;
  const char* text = source.c_str();
  const GLuint shader = LAVASYNC_GL(glCreateShader)(stage);
  LAVASYNC_GL(glShaderSource)(shader, 1, &text, nullptr);
  LAVASYNC_GL(glCompileShader)(shader);
  LAVASYNC_GL(glAttachShader)(program, shader);
  LAVASYNC_GL(glDeleteShader)(shader);
}

} // namespace

void* function(const char* name) {
  const auto find = findFunction<decltype(&wglGetProcAddress)>(context().library, "wglGetProcAddress");
  void* found = findFunction<void*>(context().library, name);
  if (found == nullptr) found = reinterpret_cast<void*>(find(name));
  if (found == nullptr) throw Unexpected(std::string("OpenGL lacks ") + name);
  return found;
}

HDC deviceContext() { return context().device; }
std::string renderer() { return reinterpret_cast<const char*>(LAVASYNC_GL(glGetString)(GL_RENDERER)); }

void requireNoError(const std::string& what) {
  const GLenum error = LAVASYNC_GL(glGetError)();
  require(error == GL_NO_ERROR, what + " gave OpenGL error 0x" + hex(error));
}

void tryImportMemory(GLuint memory, const Import& from, uint64_t size) {
  if (from.name.get() != nullptr) {
    LAVASYNC_GL(glImportMemoryWin32NameEXT)(memory, size, memoryTypeOf(from), from.name.get());
  } else {
    LAVASYNC_GL(glImportMemoryWin32HandleEXT)(memory, size, memoryTypeOf(from), from.handle);
  }
}

void tryImportSemaphore(GLuint semaphore, const Import& from) {
  if (from.name.get() != nullptr) {
    LAVASYNC_GL(glImportSemaphoreWin32NameEXT)(semaphore, handleTypeOf(from), from.name.get());
  } else {
    LAVASYNC_GL(glImportSemaphoreWin32HandleEXT)(semaphore, handleTypeOf(from), from.handle);
  }
}

GLuint importMemory(const Import& from, uint64_t size, bool dedicated) {
  const GLuint memory = newMemory();
  const GLint flag = dedicated ? GL_TRUE : GL_FALSE;
  LAVASYNC_GL(glMemoryObjectParameterivEXT)(memory, GL_DEDICATED_MEMORY_OBJECT_EXT, &flag);
  tryImportMemory(memory, from, size);
  from.close();
  requireNoError("importing memory");
  return memory;
}

GLuint importSemaphore(const Import& from) {
  const GLuint semaphore = newSemaphore();
  tryImportSemaphore(semaphore, from);
  from.close();
  requireNoError("importing a semaphore");
  return semaphore;
}

GLuint newMemory() {
  GLuint memory = 0;
  LAVASYNC_GL(glCreateMemoryObjectsEXT)(1, &memory);
  return memory;
}

GLuint newSemaphore() {
  GLuint semaphore = 0;
  LAVASYNC_GL(glGenSemaphoresEXT)(1, &semaphore);
  return semaphore;
}

GLuint newBuffer() {
  GLuint buffer = 0;
  LAVASYNC_GL(glCreateBuffers)(1, &buffer);
  return buffer;
}

GLuint newTexture(GLenum target) {
  GLuint texture = 0;
  LAVASYNC_GL(glCreateTextures)(target, 1, &texture);
  return texture;
}

GLuint importTexture(const Import& from, uint64_t size, VkExtent2D extent) {
  const GLuint memory = importMemory(from, size, true);
  const GLuint texture = newTexture();
  LAVASYNC_GL(glTextureStorageMem2DEXT)(texture, 1, GL_RGBA8, static_cast<GLsizei>(extent.width),
                                        static_cast<GLsizei>(extent.height), memory, 0);
  LAVASYNC_GL(glDeleteMemoryObjectsEXT)(1, &memory);
  requireNoError("giving a texture shared memory");
  return texture;
}

void wait(GLuint semaphore, uint64_t value) {
  setValue(semaphore, value);
  LAVASYNC_GL(glWaitSemaphoreEXT)(semaphore, 0, nullptr, 0, nullptr, nullptr);
}

void signal(GLuint semaphore, uint64_t value) {
  setValue(semaphore, value);
  LAVASYNC_GL(glSignalSemaphoreEXT)(semaphore, 0, nullptr, 0, nullptr, nullptr);
  LAVASYNC_GL(glFlush)();
}

bool finishesWithin(std::chrono::nanoseconds time) {
  GLsync fence = LAVASYNC_GL(glFenceSync)(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  const GLenum result = LAVASYNC_GL(glClientWaitSync)(fence, GL_SYNC_FLUSH_COMMANDS_BIT, time.count());
  LAVASYNC_GL(glDeleteSync)(fence);
  return result != GL_TIMEOUT_EXPIRED;
}

GLuint makeProgram(const std::string& fragmentShader) {
  const GLuint program = LAVASYNC_GL(glCreateProgram)();
  attachShader(program, GL_VERTEX_SHADER,
               "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }");
  attachShader(program, GL_FRAGMENT_SHADER, fragmentShader);
  LAVASYNC_GL(glLinkProgram)(program);
  LAVASYNC_GL(glUseProgram)(program);
  requireNoError("making a program");
  return program;
}

void draw(GLuint program, GLuint texture, VkExtent2D extent, GLint level, GLenum attachment) {
  GLuint framebuffer = 0;
  LAVASYNC_GL(glCreateFramebuffers)(1, &framebuffer);
  LAVASYNC_GL(glNamedFramebufferTexture)(framebuffer, attachment, texture, level);
  LAVASYNC_GL(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
  LAVASYNC_GL(glViewport)(0, 0, static_cast<GLsizei>(extent.width), static_cast<GLsizei>(extent.height));
  LAVASYNC_GL(glEnable)(GL_DEPTH_TEST);
  LAVASYNC_GL(glDepthFunc)(GL_ALWAYS);
  LAVASYNC_GL(glUseProgram)(program);
  LAVASYNC_GL(glDrawArrays)(GL_TRIANGLES, 0, 3);
  LAVASYNC_GL(glDeleteFramebuffers)(1, &framebuffer);
  requireNoError("drawing");
}

std::vector<uint32_t> pixelsOf(GLuint texture, size_t count) {
  std::vector<uint32_t> pixels(count);
  LAVASYNC_GL(glGetTextureImage)(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, static_cast<GLsizei>(count * 4), pixels.data());
  requireNoError("reading a texture");
  return pixels;
}

} // namespace lavasync::client::gl
