// `lavasync install` and `lavasync uninstall`.
#include "cli/commands.h"
#include "cli/launch/selection.h"
#include "cli/launch/system_loader.h"
#include "cli/launch/user_environment.h"

#include <iostream>

namespace lavasync::cli {
namespace {

// GitHub Actions takes what later steps need from files that it names in variables.
void tellGitHub(const wchar_t* file, const std::wstring& line) {
  const std::wstring path = environmentVariable(file);
  if (environmentVariable(L"GITHUB_ACTIONS") != L"true" || path.empty()) return;
  writeFile(path, narrow(line) + "\n", std::ios::app);
}

Offer installForMachine() {
  const std::optional<Path> before = installedDriver();
  const bool loaderBefore = loaderWasProvided();
  try {
    TemporaryRegistration::sweep();
    provideLoader();
    registerDriver(ownDriver());
    const Offer offer = confirmOwnDriver();
    std::cout << "Registered the driver for every user of this machine\n";
    return offer;
  } catch (const std::exception&) {
    before ? registerDriver(*before) : unregisterDriver();
    if (!loaderBefore) withdrawLoader();
    throw;
  }
}

// The variables are tried in this process before anything is stored.
Offer installForUser() {
  const std::wstring drivers =
      withEntry(withoutEntry(environmentVariable(L"VK_ADD_DRIVER_FILES"), manifestInUserEnvironment()), ownManifest());
  const Path loaderFolder = exists(systemFolder() / "vulkan-1.dll") ? Path() : ownLoader().parent_path();
  SetEnvironmentVariableW(L"VK_ADD_DRIVER_FILES", drivers.c_str());
  ensureLoader();
  const Offer offer = confirmOwnDriver();

  addToUserEnvironment(ownManifest(), loaderFolder);
  tellGitHub(L"GITHUB_ENV", L"VK_ADD_DRIVER_FILES=" + drivers);
  if (!loaderFolder.empty()) tellGitHub(L"GITHUB_PATH", loaderFolder);
  std::cout << "Registered the driver in this user's VK_ADD_DRIVER_FILES. Open a new terminal for it to take effect.\n"
               "Elevated programs ignore that variable: for them, install from an elevated prompt.\n";
  return offer;
}

} // namespace

int install() {
  requireOwnFiles();
  const Offer offer = elevated() ? installForMachine() : installForUser();
  tellGitHub(L"GITHUB_PATH", ownFolder());
  tellGitHub(L"GITHUB_ENV", L"LAVASYNC_DIR=" + ownFolder().wstring());
  std::cout << "The loader loads " << shown(ownDriver()) << "\nDevice: " << offer.device << '\n';
  if (!offer.otherDevices.empty()) std::cout << "Programs can also pick:" << offer.otherDevices << '\n';
  return kSuccess;
}

int uninstall() {
  const bool forUser = removeFromUserEnvironment();
  const bool forMachine = installedDriver() || loaderWasProvided();
  if (elevated()) {
    TemporaryRegistration::sweep();
    unregisterDriver();
    withdrawLoader();
  } else if (forMachine) {
    throw std::runtime_error("the driver is installed for the whole machine; uninstall it from an elevated prompt");
  }
  std::cout << (forUser || forMachine ? "Uninstalled the driver\n" : "The driver was not installed\n");
  return kSuccess;
}

} // namespace lavasync::cli
