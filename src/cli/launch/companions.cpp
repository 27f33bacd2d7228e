#include "cli/launch/companions.h"

#include "cli/launch/wine_settings.h"
#include "client/peer.h"

namespace lavasync::cli {
namespace {

using client::require;

// Empty if it is Wine's own, which takes the path of the DLL that it stands in for.
client::Text loadedAs(const client::Name& dll) {
  HMODULE module = LoadLibraryW(dll.get());
  const auto* stub = reinterpret_cast<const char*>(module);
  const bool native = module != nullptr && !std::string_view(stub + sizeof(IMAGE_DOS_HEADER), 32).starts_with("Wine ");
  return client::Text(native ? narrow(modulePath(module)) : "");
}

void requireFile(const Path& file) {
  require(exists(file), shown(file) + " is missing; unzip the whole archive, and keep its files together");
}

void passOn(const Companion& companion) {
  const Path folder = ownFolder() / companion.folder;
  requireFile(ownFolder() / kCarrier);
  for (const wchar_t* dll : companion.dlls) requireFile(folder / dll);
  for (const wchar_t* dll : companion.dlls) letWineLoad(folder / dll);
  HMODULE carrier = LoadLibraryW((ownFolder() / kCarrier).c_str());
  const auto pass =
      carrier != nullptr ? findFunction<decltype(&lavasync_pass_on)>(carrier, "lavasync_pass_on") : nullptr;
  require(pass != nullptr && pass(companion.bit), "cannot pass " + shown(folder) + " on to new processes");

  client::Peer probe;
  for (const wchar_t* dll : companion.dlls) {
    require(sameFile(widen(probe.run([name = client::Name(dll)] { return loadedAs(name); }).str()), folder / dll),
            "a new process does not load " + shown(folder / dll) +
                (underWine() ? "; is it whole, and does WINEDLLOVERRIDES allow it?" : "; is it whole?"));
  }
}

} // namespace

void confirmFor(const Companion& companion, const Path& program) {
  if (sameFile(program.parent_path(), systemFolder())) return;
  for (const wchar_t* dll : companion.dlls) {
    const Path beside = program.parent_path() / dll;
    require(!exists(beside) || readFile(beside) == readFile(ownFolder() / companion.folder / dll),
            shown(beside) + " would be used in place of lavasync's; move it away, or leave out --" +
                narrow(companion.folder) + (companion.bit == kDxvk.bit ? " and set LAVASYNC_D3D11=dxvk" : ""));
  }
}

void selectDxvk() {
  SetEnvironmentVariableW(L"LAVASYNC_D3D11", L"dxvk");
  // Left to itself, DXVK writes files into the program's folder, and pages of text to stderr.
  for (const auto& [name, value] :
       {std::pair{L"DXVK_LOG_PATH", L"none"}, {L"DXVK_LOG_LEVEL", L"error"}, {L"DXVK_STATE_CACHE", L"0"}}) {
    if (environmentVariable(name).empty()) SetEnvironmentVariableW(name, value);
  }
  passOn(kDxvk);
}

OpenGlSelection::OpenGlSelection() {
  const client::Name event = client::Name::unique(L"lavasync-gl");
  used_.reset(CreateEventW(nullptr, TRUE, FALSE, event.get()));
  SetEnvironmentVariableW(kGlLaunchVariable, event.get());
  prepareWineForOpenGl();
  passOn(kOpenGl);
}

} // namespace lavasync::cli
