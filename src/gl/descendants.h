// Making every process that this one starts, and theirs in turn, load our opengl32.dll in place of the system's.
//
// Windows hands a process's SetDllDirectory on to its children. Wine does not, so there we stand between kernelbase.dll
// and the call that makes a process. The child gets the folder at the head of the path for its imports, and loads both
// DLLs before its entry point, so that a later LoadLibrary finds them by name. Loading them repeats this in the child.
#pragma once

#include <string>

namespace lavasync {

// Set for all that `lavasync run --gl` starts. It names an event, which each process sets when it first uses our
// OpenGL.
constexpr const wchar_t* kGlLaunchVariable = L"LAVASYNC_GL_LAUNCH";

// False on failure.
bool passGlOnToChildren(const std::wstring& folder);

} // namespace lavasync
