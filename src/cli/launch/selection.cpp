#include "cli/launch/selection.h"

#include "cli/launch/system_loader.h"
#include "cli/launch/user_environment.h"
#include "cli/launch/wine_settings.h"
#include "client/peer.h"

#include <tlhelp32.h>

#include <algorithm>
#include <iostream>

namespace lavasync::cli {
namespace {

using namespace client;

struct Answer {
  Text device;
  Text otherDevices;
  Text anotherCopy; // Empty if there is none.
};

// Every lavapipe has the same file name.
std::vector<Path> loadedLavapipes() {
  std::vector<Path> all;
  const Handle modules(CreateToolhelp32Snapshot(TH32CS_SNAPMODULE, 0));
  MODULEENTRY32W module{.dwSize = sizeof module};
  for (BOOL more = Module32FirstW(modules.get(), &module); more != 0; more = Module32NextW(modules.get(), &module)) {
    if (lstrcmpiW(std::data(module.szModule), L"vulkan_lvp.dll") == 0) all.emplace_back(modulePath(module.hModule));
  }
  return all;
}

// One DLL that two manifests name gives two devices, and is still one copy.
Answer ask(Gpu& gpu) {
  const auto ours = [](const std::string& device) { return device.find("lavasync") != std::string::npos; };
  std::string others;
  for (const std::string& device : gpu.offered) others += ours(device) ? "" : "\n  " + device;
  std::vector<Path> foreign = loadedLavapipes();
  const bool loaded = std::erase_if(foreign, [](const Path& dll) { return sameFile(dll, ownDriver()); }) != 0;
  const bool alone = loaded && (foreign.empty() || std::ranges::count_if(gpu.offered, ours) == 1);
  const std::string another = foreign.empty() ? "under another name" : "as " + shown(foreign.front());
  return {Text(gpu.description), Text(others), Text(alone ? "" : another)};
}

void selectThroughEnvironment() {
  for (const wchar_t* name : {L"VK_DRIVER_FILES", L"VK_ICD_FILENAMES"}) {
    SetEnvironmentVariableW(name, ownManifest().c_str());
  }
  SetEnvironmentVariableW(L"VK_ADD_DRIVER_FILES", nullptr);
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
                     (underWine() && !loaderWasProvided()
                          ? "Under Wine, use lavasync-wine, or run `lavasync install` in this prefix first."
                          : "Set VK_LOADER_DEBUG=error,warn,driver to have the loader say why."));
  }
  require(answer.anotherCopy.str().empty(), "another copy of lavasync is registered, " + answer.anotherCopy.str() +
                                                ", and programs could pick it. Run `lavasync install` here" +
                                                (installedDriver() ? ", from an elevated prompt," : "") +
                                                " to replace it, or remove its entry from the loader's drivers.");
  return {answer.device.str(), answer.otherDevices.str()};
}

void ensureLoader() {
  if (hasLoader()) return;
  SetEnvironmentVariableW(L"PATH", withEntry(environmentVariable(L"PATH"), ownLoader().parent_path()).c_str());
}

Selection::Selection() {
  requireOwnFiles();
  ensureLoader();
  if (elevated() && !ownDriverIsInstalled()) registerOrStepDown();
  if (!elevated()) selectThroughEnvironment();
  try {
    offer_ = confirmOwnDriver();
  } catch (const Unexpected&) {
    if (!switchOffWinesRenderer()) throw;
    offer_ = confirmOwnDriver();
  }
}

// A service such as NETWORK SERVICE is elevated in the loader's eyes, and yet may not register a driver.
void Selection::registerOrStepDown() {
  try {
    registration_.emplace();
  } catch (const Denied& denied) {
    require(dropToMediumIntegrity(),
            denied.what() +
                std::string("\nThis process is elevated, so the loader heeds only the registry, and it can "
                            "neither write there nor lower its integrity level. Run `lavasync install` from "
                            "this folder once as an administrator, or use an account that is not elevated."));
    std::cerr << "lavasync: this account may not register a driver, so programs run at medium integrity\n";
  }
}

} // namespace lavasync::cli
