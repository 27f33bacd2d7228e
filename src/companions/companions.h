// The DLLs that `lavasync run` can give a program, and all that it starts, in place of the system's.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace lavasync {

struct Companion {
  uint32_t bit;
  const wchar_t* folder;                // Beside lavasync.exe.
  std::span<const wchar_t* const> dlls; // Each after those that it imports.
};

constexpr std::array kOpenGlDlls{L"libgallium_wgl.dll", L"opengl32.dll"};
constexpr std::array kDxvkDlls{L"dxgi.dll", L"d3d11.dll", L"d3d10core.dll"};
constexpr Companion kOpenGl{1, L"gl", kOpenGlDlls};
constexpr Companion kDxvk{2, L"d3d11", kDxvkDlls};
constexpr std::array kCompanions{kOpenGl, kDxvk};

// Set for all that `lavasync run --gl` starts. It names an event, which each process sets when it first uses our
// OpenGL.
constexpr const wchar_t* kGlLaunchVariable = L"LAVASYNC_GL_LAUNCH";

// It lies beside lavasync.exe, and exports the function below.
constexpr const wchar_t* kCarrier = L"lavasync-launch.dll";

} // namespace lavasync

// Adds companions, by their bits, to those that this process's descendants get. False on failure.
extern "C" bool lavasync_pass_on(uint32_t companions);
