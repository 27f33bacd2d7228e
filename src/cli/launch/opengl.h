// Making the processes that this one starts use the OpenGL beside it, and never another in silence.
#pragma once

#include "cli/machine.h"

namespace lavasync::cli {

inline Path ownOpenGl() { return ownFolder() / "gl" / "opengl32.dll"; }

// For the rest of this process. It throws, saying why, unless a new process does load our DLL.
class OpenGlSelection {
public:
  OpenGlSelection();

  // Throws if the program has another opengl32.dll beside it, which Windows would prefer.
  static void confirmFor(const Path& program);
  // Whether any process has used our OpenGL yet.
  [[nodiscard]] bool wasUsed() const { return WaitForSingleObject(used_.get(), 0) == WAIT_OBJECT_0; }

private:
  Handle used_;
};

} // namespace lavasync::cli
