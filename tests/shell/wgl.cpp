// A WGL program that knows nothing of lavasync, and prints its renderer. With LATE it has no import of opengl32.dll.
#include <windows.h>

#include <GL/gl.h>

#include <bit>
#include <cstdio>

#ifdef LATE
#define GL(name) std::bit_cast<decltype(&(name))>(GetProcAddress(library, #name))
#else
#define GL(name) name
#endif

int main() {
  [[maybe_unused]] HMODULE library = LoadLibraryA("opengl32.dll");
  HDC device = GetDC(CreateWindowW(L"STATIC", L"wgl", WS_POPUP, 0, 0, 64, 64, nullptr, nullptr, nullptr, nullptr));
  const PIXELFORMATDESCRIPTOR format{sizeof format, 1, PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER};
  SetPixelFormat(device, ChoosePixelFormat(device, &format), &format);
  HGLRC context = GL(wglCreateContext)(device);
  if (context == nullptr || GL(wglMakeCurrent)(device, context) == 0) return 3;
  std::puts(reinterpret_cast<const char*>(GL(glGetString)(GL_RENDERER)));
  return 0;
}
