// An OpenGL context on a hidden window, from whichever opengl32.dll a program would get, and its imports.
#pragma once

#include "client/sync.h"

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>

// Any OpenGL function, as in LAVASYNC_GL(glFlush)(). The first use in a process makes the context, for that thread.
#define LAVASYNC_GL(name) reinterpret_cast<decltype(&(name))>(lavasync::client::gl::function(#name))

namespace lavasync::client::gl {

void* function(const char* name);
// The window's, for swapping buffers.
HDC deviceContext();
std::string renderer();
// Throws Unexpected if OpenGL has an error.
void requireNoError(const std::string& what);

// These two leave any error to be read, and the handle open.
void tryImportMemory(GLuint memory, const Import& from, uint64_t size);
void tryImportSemaphore(GLuint semaphore, const Import& from);
// These two close the handle at once.
GLuint importMemory(const Import& from, uint64_t size, bool dedicated = false);
GLuint importSemaphore(const Import& from);

GLuint newMemory();
GLuint newSemaphore();
GLuint newBuffer();
GLuint newTexture(GLenum target = GL_TEXTURE_2D);
// RGBA8 with one level, which is the whole of dedicated memory.
GLuint importTexture(const Import& from, uint64_t size, VkExtent2D extent);

// `value` is for a D3D12_FENCE, and is 0 for any other semaphore.
void wait(GLuint semaphore, uint64_t value = 0);
void signal(GLuint semaphore, uint64_t value = 0);
// Whether all commands so far are done within that time.
bool finishesWithin(std::chrono::nanoseconds time);
inline void requireBlocked() { require(!finishesWithin(kGlance), "OpenGL went past a wait whose signal was withheld"); }

// A fragment shader that covers its whole target. The source has no #version line.
GLuint makeProgram(const std::string& fragmentShader);
void draw(GLuint program, GLuint texture, VkExtent2D extent, GLint level = 0, GLenum attachment = GL_COLOR_ATTACHMENT0);
// The first level of an RGBA8 texture.
std::vector<uint32_t> pixelsOf(GLuint texture, size_t count);

} // namespace lavasync::client::gl
