// Waits for ever for a semaphore named "never", once it has made the file that its argument names.
#include "client/sync.h"

#include <fstream>

int main(int count, char** arguments) { // NOLINT(bugprone-exception-escape)
  using namespace lavasync::client;
  Gpu gpu;
  VkSemaphore never = makeSemaphore(gpu, kTimeline, {kOpaque, Name(L"never")});
  if (count > 1) std::ofstream(std::span(arguments, count)[1]) << "ready";
  return tryWait(gpu, {never, 1}, seconds(200)) == VK_ERROR_DEVICE_LOST ? 5 : 0;
}
