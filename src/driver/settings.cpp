#include "driver/settings.h"

#include "protocol/snapshot.h"
#include "win32/windows_api.h"

#include <charconv>

namespace lavasync {
namespace {

std::string variable(const char* name) {
  const std::wstring value = environmentVariable(widen(name).c_str());
  // `set NAME=5 && program` in cmd.exe leaves a space at the end.
  return narrow(value.substr(0, value.find_last_not_of(L' ') + 1));
}

void complain(Settings& settings, const char* name, const std::string& value, const char* expected) {
  settings.complaints.push_back(std::string(name) + "=" + inQuotes(units(widen(value))) + " is ignored: it must be " +
                                expected);
}

void readSeconds(Settings& settings, const char* name, Nanoseconds& limit) {
  constexpr double kLongest = 1e9;
  const std::string text = variable(name);
  if (text.empty()) return;
  double seconds = -1;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, seconds).ptr != end || !(seconds >= 0)) {
    complain(settings, name, text, "a number of seconds, or 0 for no limit");
  } else if (seconds == 0 || seconds > kLongest) {
    limit = kForever;
  } else {
    limit = std::chrono::ceil<Nanoseconds>(std::chrono::duration<double>(seconds));
  }
}

// Whether the variable says `choice`, where `usual` is the only other thing that it may say.
bool chooses(Settings& settings, const char* name, const std::string& choice, const std::string& usual) {
  const std::string text = variable(name);
  if (!text.empty() && text != choice && text != usual)
    complain(settings, name, text, (choice + " or " + usual).c_str());
  return text == choice;
}

} // namespace

Settings Settings::fromEnvironment() {
  Settings settings;
  readSeconds(settings, "LAVASYNC_HANG_REPORT", settings.hangReport);
  readSeconds(settings, "LAVASYNC_HANG_TIMEOUT", settings.hangTimeout);
  readSeconds(settings, "LAVASYNC_BINARY_TIMEOUT", settings.binaryTimeout);

  settings.nativeD3d12 = chooses(settings, "LAVASYNC_D3D12", "native", "section");
  settings.waitForDeadPeers = chooses(settings, "LAVASYNC_DEAD_PEER", "wait", "lose");

  // Whoever sets a hang timeout wants to read why it fired, and whoever mistypes a setting wants to be told.
  const std::string log = variable("LAVASYNC_LOG");
  settings.logToStderr = log.empty() ? settings.hangTimeout != kForever || !settings.complaints.empty() : log != "0";
  return settings;
}

} // namespace lavasync
