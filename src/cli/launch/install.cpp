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
  appendToFile(path, narrow(line) + "\n");
}

// The first failure is the one to report, and one step that cannot be undone must not keep the next from it.
template <typename Undo> void undoing(const Undo& undo) {
  try {
    undo();
  } catch (const std::exception& error) {
    std::cerr << "lavasync: while undoing the installation: " << error.what() << '\n';
  }
}

void sayWhatIsReplaced(const Path& file) {
  if (file.empty() || sameFile(file.parent_path(), ownFolder())) return;
  std::cout << "Replaced the installation in " << shown(file.parent_path()) << '\n';
}

Offer installForMachine() {
  const std::optional<Path> before = installedDriver();
  const bool loaderBefore = loaderWasProvided();
  try {
    if (!ownDriverIsInstalled()) registerDriver(ownDriver());
    TemporaryRegistration::sweep();
    provideLoader();
    const Offer offer = confirmOwnDriver();
    // This user's programs would list the device twice.
    if (sameFile(manifestInUserEnvironment(), ownManifest())) removeFromUserEnvironment();
    sayWhatIsReplaced(before.value_or(Path()));
    std::cout << "Registered the driver for every user of this machine\n";
    return offer;
  } catch (const std::exception&) {
    undoing([&] { before ? registerDriver(*before) : unregisterDriver(); });
    if (!loaderBefore) undoing(withdrawLoader);
    throw;
  }
}

// The variables are tried in this process before anything is stored.
Offer installForUser() {
  const Path before = manifestInUserEnvironment();
  const bool needed = !ownDriverIsInstalled();
  const std::wstring others = withoutEntry(environmentVariable(L"VK_ADD_DRIVER_FILES"), before);
  const std::wstring drivers = needed ? withEntry(others, ownManifest()) : withoutEntry(others, ownManifest());
  const Path loaderFolder = exists(systemFolder() / "vulkan-1.dll") ? Path() : ownLoader().parent_path();
  SetEnvironmentVariableW(L"VK_ADD_DRIVER_FILES", drivers.empty() ? nullptr : drivers.c_str());
  ensureLoader();
  const Offer offer = confirmOwnDriver();

  sayWhatIsReplaced(before);
  if (!needed) {
    removeFromUserEnvironment();
    std::cout << "The driver is already registered for every user of this machine\n";
    return offer;
  }
  addToUserEnvironment(ownManifest(), loaderFolder);
  tellGitHub(L"GITHUB_ENV", L"VK_ADD_DRIVER_FILES=" + drivers);
  if (!loaderFolder.empty()) tellGitHub(L"GITHUB_PATH", loaderFolder);
  std::cout << "Registered the driver in this user's VK_ADD_DRIVER_FILES. Open a new terminal for it to take effect.\n"
               "Elevated programs ignore that variable: for them, install from an elevated prompt.\n";
  return offer;
}

Offer installSomehow() {
  if (!elevated()) return installForUser();
  try {
    return installForMachine();
  } catch (const Denied& denied) {
    throw Denied(denied.what() +
                 std::string("\nThis account is elevated, as a service is, but may not register a driver. Nothing was "
                             "changed. Either start each program with `lavasync run`, which needs no rights, or run "
                             "`lavasync install` once as an administrator."));
  }
}

void uninstallForMachine() {
  try {
    TemporaryRegistration::sweep();
    unregisterDriver();
    withdrawLoader();
  } catch (const Denied& denied) {
    throw Denied(denied.what() +
                 std::string("\nClose the programs that use Vulkan, and uninstall as an administrator."));
  }
}

} // namespace

int install() {
  requireOwnFiles();
  const Offer offer = installSomehow();
  tellGitHub(L"GITHUB_PATH", ownFolder());
  tellGitHub(L"GITHUB_ENV", L"LAVASYNC_DIR=" + ownFolder().wstring());
  std::cout << "The loader loads " << shown(ownDriver()) << "\nDevice: " << offer.device << '\n';
  if (!offer.otherDevices.empty()) std::cout << "Programs can also pick:" << offer.otherDevices << '\n';
  return kSuccess;
}

int uninstall(bool onlyThisCopy) {
  const bool forUser =
      (!onlyThisCopy || sameFile(manifestInUserEnvironment(), ownManifest())) && removeFromUserEnvironment();
  const bool forMachine = onlyThisCopy ? ownDriverIsInstalled() : installedDriver() || loaderWasProvided();
  if (forMachine && !elevated()) {
    throw std::runtime_error("the driver is installed for the whole machine; uninstall it from an elevated prompt");
  }
  if (elevated() && (forMachine || !onlyThisCopy)) uninstallForMachine();
  std::cout << (forUser || forMachine ? "Uninstalled the driver\n" : "The driver was not installed\n");
  return kSuccess;
}

} // namespace lavasync::cli
