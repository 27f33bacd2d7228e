// Making the loader offer the driver beside this program, and seeing for ourselves that it does.
#pragma once

#include "cli/launch/registration.h"

#include <vector>

namespace lavasync::cli {

struct Offer {
  std::string device;
  std::string otherDevices; // One indented line each.
};

// Throws unless the driver and its manifest are beside this program.
void requireOwnFiles();

// Asks the loader in a new process. Throws, saying what to do, unless the one lavasync that it loads is ours.
Offer confirmOwnDriver();

// Puts our loader on this process's path if there is no other.
void ensureLoader();

// While it lives, the processes that this one starts get our driver. It leaves nothing behind on the machine,
// but may leave this process at medium integrity.
class Selection {
public:
  Selection();
  [[nodiscard]] const Offer& offer() const { return offer_; }

private:
  void registerOrStepDown();

  std::optional<TemporaryRegistration> registration_;
  Offer offer_;
};

} // namespace lavasync::cli
