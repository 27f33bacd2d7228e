// `lavasync demo`: one process hands frames to another, which compares each with its own drawing.
#include "cli/commands.h"
#include "cli/demo/frames.h"
#include "cli/launch/companions.h"
#include "cli/launch/selection.h"

#include <iomanip>
#include <iostream>

namespace lavasync::cli {

using namespace client;

int demo(const DemoOptions& options) {
  const Selection selection;
  std::optional<OpenGlSelection> openGl;
  if (options.openGl) openGl.emplace();
  const auto handOver = openGl ? handOverToOpenGl : handOverToVulkan;
  Peer producer;
  Peer consumer;
  std::cout << "Device: " << selection.offer().device << "\nDriver: " << shown(ownDriver()) << "\nProcess "
            << producer.pid() << " draws and process " << consumer.pid()
            << (openGl ? " draws on that with OpenGL, and checks.\n\n" : " checks.\n\n")
            << "handle type       frames  stale  torn\n";
  bool good = true;
  for (uint32_t row = 0; row < kHandleTypes.size(); ++row) {
    const Tally tally = handOver(producer, consumer, row, options.skipWait);
    good = good && tally.stale + tally.torn == 0;
    std::cout << std::left << std::setw(18) << handleTypeName(kHandleTypes.at(row)) << std::right << std::setw(6)
              << kFrames << std::setw(7) << tally.stale << std::setw(6) << tally.torn
              << (tally.stale + tally.torn == 0 ? "  ok\n" : "  FAILED\n") << std::flush;
  }
  if (isPresent(kOpenGl) && isPresent(kDxvk)) {
    if (!openGl) openGl.emplace();
    selectDxvk();
    std::cout << "\nOne frame from Direct3D 11 through Vulkan to OpenGL: " << std::flush;
    try {
      relayOneFrame(consumer, options.skipWait);
      std::cout << "ok\n";
    } catch (const Unexpected& failure) {
      good = false;
      std::cout << failure.what() << '\n';
    }
  }
  consumer.run([path = Text(narrow(options.output.wstring()))] { picture().save(widen(path.str())); });
  std::cout << "\nFrames: " << shown(options.output) << '\n';
  return good ? kSuccess : kFailed;
}

} // namespace lavasync::cli
