#include "driver/settings.h"

#include "base/text.h"
#include "win32/parker.h"

#include <algorithm>
#include <charconv>

namespace lavasync {
namespace {

// cmd.exe keeps the quotes of `set NAME="5"`, and the space in `set NAME=5 && program`.
std::string variable(const char* name) {
  const auto trimmed = [](const std::string& text) {
    constexpr const char* kSpace = " \t\r\n";
    const size_t start = text.find_first_not_of(kSpace);
    return start == std::string::npos ? "" : text.substr(start, text.find_last_not_of(kSpace) + 1 - start);
  };
  const std::string text = trimmed(narrow(environmentVariable(widen(name).c_str())));
  const bool quoted = text.size() >= 2 && text.front() == text.back() && (text.back() == '"' || text.back() == '\'');
  return quoted ? trimmed(text.substr(1, text.size() - 2)) : text;
}

// Not by the program's locale, in which I may not be the capital of i.
bool isOneOf(std::string text, std::initializer_list<std::string_view> words) {
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return std::ranges::find(words, text) != words.end();
}

bool saysOn(const std::string& text) { return isOneOf(text, {"1", "on", "true", "yes", "y", "enable", "enabled"}); }

bool saysOff(const std::string& text) {
  return isOneOf(text, {"0", "off", "false", "no", "n", "none", "never", "disable", "disabled"});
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
  const double seconds = saysOff(text) ? 0 : numberIn(text);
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
  if (!text.empty() && !isOneOf(text, {choice, usual}))
    complain(settings, name, text, (choice + " or " + usual).c_str());
  return isOneOf(text, {choice});
}

void readDirect3d11(Settings& settings) {
  constexpr const char* kName = "LAVASYNC_D3D11";
  const std::string text = variable(kName);
  settings.dxvk = saysOn(text) || (!saysOff(text) && chooses(settings, kName, "dxvk", "off"));
}

void readShake(Settings& settings) {
  constexpr const char* kName = "LAVASYNC_SHAKE";
  const std::string text = variable(kName);
  const char* end = text.data() + text.size();
  uint64_t seed = 0;
  if (const auto read = std::from_chars(text.data(), end, seed); read.ptr == end && read.ec == std::errc()) {
    settings.shakeSeed = seed;
  } else if (saysOn(text)) {
    static const uint64_t kOfThisProcess = 1 + (randomNumber() >> 40U);
    settings.shakeSeed = kOfThisProcess;
  } else if (!text.empty() && !saysOff(text)) {
    complain(settings, kName, text, "a whole number to be the seed, or on, or off");
  }
}

void readShaderCache(Settings& settings) {
  const std::string folder = variable("LAVASYNC_SHADER_CACHE");
  settings.cachesShaders = folder.empty() ? !saysOn(variable("MESA_SHADER_CACHE_DISABLE")) : !saysOff(folder);
  if (!saysOn(folder)) settings.shaderFolder = widen(folder);
  std::erase(settings.shaderFolder, L'"'); // As in "%TEMP%"\shaders.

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
  readDirect3d11(settings);
  readShake(settings);
  readShaderCache(settings);

  // Whoever sets a hang timeout wants to read why it fired, and whoever mistypes a setting wants to be told.
  const std::string log = variable("LAVASYNC_LOG");
  settings.logToStderr = log.empty() ? settings.hangTimeout != kForever || !settings.complaints.empty() : !saysOff(log);
  return settings;
}

} // namespace lavasync
