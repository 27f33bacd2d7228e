// The program that `lavasync run` and lavasync-wine are asked to start.
#pragma once

#include <string>

namespace lavasync::cli {

// This process's command line from that argument on, exactly as it was typed: programs differ in how they split one.
// The program's own name is argument 0. Empty if there are fewer.
std::wstring commandLineFrom(size_t argument);

// Whether a shell would find it: by its path or on the PATH, with or without its extension.
bool programExists(const std::wstring& name);

} // namespace lavasync::cli
