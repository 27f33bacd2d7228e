#include "driver/settings.h"

#include "base/text.h"
#include "base/windows_api.h"

#include <algorithm>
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

// Negative if it is none.
double numberIn(const std::string& text) {
  double number = -1;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, number).ptr == end ? number : -1;
}

void readSeconds(Settings& settings, const char* name, Nanoseconds& limit) {
  constexpr double kLongest = 1e9;
  const std::string text = variable(name);
  if (text.empty()) return;
  const double seconds = numberIn(text);
  if (!(seconds >= 0)) {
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

void readShaderCache(Settings& settings) {
  std::wstring folder = widen(variable("LAVASYNC_SHADER_CACHE"));
  std::erase(folder, L'"'); // cmd.exe keeps them.
  const auto isOneOf = [](const std::wstring& text, std::initializer_list<const wchar_t*> words) {
    return std::ranges::any_of(words, [&](const wchar_t* word) { return _wcsicmp(text.c_str(), word) == 0; });
  };
  const auto saysOn = [&](const std::wstring& text) { return isOneOf(text, {L"on", L"1", L"true", L"yes"}); };
  settings.cachesShaders = folder.empty() ? !saysOn(widen(variable("MESA_SHADER_CACHE_DISABLE")))
                                          : !isOneOf(folder, {L"off", L"0", L"false", L"no"});
  if (!saysOn(folder)) settings.shaderFolder = folder;

  constexpr const char* kSize = "LAVASYNC_SHADER_CACHE_MB";
  const std::string text = variable(kSize);
  if (const double megabytes = numberIn(text); megabytes > 0 && megabytes <= 1e6) {
    settings.shaderCacheLimit = static_cast<uint64_t>(megabytes * 1e6);
  } else if (!text.empty()) {
    complain(settings, kSize, text, "a number of megabytes, above 0 and up to a million");
  }
}

} // namespace

Settings Settings::fromEnvironment() {
  Settings settings;
  readSeconds(settings, "LAVASYNC_HANG_REPORT", settings.hangReport);
  readSeconds(settings, "LAVASYNC_HANG_TIMEOUT", settings.hangTimeout);
  readSeconds(settings, "LAVASYNC_BINARY_TIMEOUT", settings.binaryTimeout);

  settings.nativeD3d12 = chooses(settings, "LAVASYNC_D3D12", "native", "section");
  settings.waitForDeadPeers = chooses(settings, "LAVASYNC_DEAD_PEER", "wait", "lose");
  readShaderCache(settings);

  // Whoever sets a hang timeout wants to read why it fired, and whoever mistypes a setting wants to be told.
  const std::string log = variable("LAVASYNC_LOG");
  settings.logToStderr = log.empty() ? settings.hangTimeout != kForever || !settings.complaints.empty() : log != "0";
  return settings;
}

} // namespace lavasync
