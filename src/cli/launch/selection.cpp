#include "cli/launch/selection.h"

#include "cli/launch/user_environment.h"
#include "client/peer.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

using namespace client;

struct Answer {
  Text device;
  Text otherDevices;
  bool anotherCopy = false;
};

Answer ask(Gpu& gpu) {
  const auto ours = [](const std::string& device) { return device.find("lavasync") != std::string::npos; };
  std::string others;
  for (const std::string& device : gpu.offered) others += ours(device) ? "" : "\n  " + device;
  return {Text(gpu.description), Text(others),
          std::ranges::count_if(gpu.offered, ours) > 1 || GetModuleHandleW(ownDriver().c_str()) == nullptr};
}

} // namespace

void requireOwnFiles() {
  for (const Path& file : {ownDriver(), ownManifest()}) {
    require(exists(file), shown(file) + " is missing; unzip the whole archive, and keep its files together");
  }
}

Offer confirmOwnDriver() {
  Answer answer;
  try {
    answer = Peer().run([](Gpu& gpu) { return ask(gpu); });
  } catch (const Unexpected& error) {
    throw Unexpected("the loader does not load " + shown(ownDriver()) + ": " + error.what() + "\n" +
                     (underWine() ? "Under Wine, use lavasync-wine, or run `lavasync install` in this prefix first."
                                  : "Set VK_LOADER_DEBUG=error,warn,driver to have the loader say why."));
  }
  require(!answer.anotherCopy, "another copy of lavasync is registered, and programs could pick it. Run `lavasync "
                               "install` here to replace it, or remove its entry from the loader's drivers.");
  return {answer.device.str(), answer.otherDevices.str()};
}

void ensureLoader() {
  if (hasLoader()) return;
  SetEnvironmentVariableW(L"PATH", withEntry(environmentVariable(L"PATH"), ownLoader().parent_path()).c_str());
}

Selection::Selection() {
  requireOwnFiles();
  ensureLoader();
  if (!elevated()) {
    for (const wchar_t* name : {L"VK_DRIVER_FILES", L"VK_ICD_FILENAMES"}) {
      SetEnvironmentVariableW(name, ownManifest().c_str());
    }
    SetEnvironmentVariableW(L"VK_ADD_DRIVER_FILES", nullptr);
  } else if (const std::optional<Path> installed = installedDriver();
             !installed || lstrcmpiW(installed->c_str(), ownDriver().c_str()) != 0) {
    registration_.emplace();
  }
  offer_ = confirmOwnDriver();
}

} // namespace lavasync::cli
