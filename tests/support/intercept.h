// Putting a function of our own between the driver and Windows, to watch a call or to spoil it.
#pragma once

namespace lavasync::tests {

// Sends the loaded driver's calls of an imported function to another, for the rest of this process. Calls from this
// program are not affected. Throws Unexpected unless the driver calls `original` now.
void redirectDriverImport(void* original, void* replacement);

template <typename Function> void intercept(Function* original, Function* replacement) {
  redirectDriverImport(reinterpret_cast<void*>(original), reinterpret_cast<void*>(replacement));
}

} // namespace lavasync::tests
