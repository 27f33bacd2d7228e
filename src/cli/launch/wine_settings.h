// What Wine must be told before the Khronos loader finds a driver in the registry. Nothing here acts on Windows.
//
// That loader skips the registry unless it can make a DXGI factory. Wine can make one if it has a display with OpenGL,
// or if its Direct3D renderer is switched off.
#pragma once

#include "cli/launch/registry.h"

namespace lavasync::cli {

// Has the prefix prefer a native loader, and fits its renderer to the display that it has now.
// `record` keeps the values that were there before.
void applyWineSettings(const RegistryKey& record);
// Leaves a value that someone else has since changed alone.
void undoWineSettings(const RegistryKey& record);

// For the processes that this one starts, and only if they need it. Returns whether they did.
bool switchOffWinesRenderer();

// Lets Wine load that DLL, and no other of its name, in place of its own.
void letWineLoad(const std::wstring& dll);
// Wine's Direct3D must not draw with our OpenGL, because the loader calls DXGI and zink calls the loader.
void prepareWineForOpenGl();

} // namespace lavasync::cli
