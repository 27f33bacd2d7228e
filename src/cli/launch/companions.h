// Making the processes that this one starts use the OpenGL or Direct3D 11 beside it, and never another in silence.
#pragma once

#include "cli/machine.h"
#include "companions/companions.h"

namespace lavasync::cli {

// Someone who needs only Vulkan may have left its folder out.
inline bool isPresent(const Companion& companion) { return exists(ownFolder() / companion.folder); }
// Throws if the program has another DLL of the same name beside it, which Windows would prefer.
void confirmFor(const Companion& companion, const Path& program);

// Both last for the rest of this process. They throw, saying why, unless a new process does load our DLLs.
void selectDxvk();

class OpenGlSelection {
public:
  OpenGlSelection();

  // Whether any process has used our OpenGL yet.
  [[nodiscard]] bool wasUsed() const { return WaitForSingleObject(used_.get(), 0) == WAIT_OBJECT_0; }

private:
  Handle used_;
};

} // namespace lavasync::cli
