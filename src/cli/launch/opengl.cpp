#include "cli/launch/opengl.h"

#include "cli/launch/wine_settings.h"
#include "client/peer.h"
#include "gl/descendants.h"

namespace lavasync::cli {

using client::require;

OpenGlSelection::OpenGlSelection() {
  const Path folder = ownOpenGl().parent_path();
  for (const Path& file : {ownOpenGl(), folder / "libgallium_wgl.dll"}) {
    require(exists(file), shown(file) + " is missing; unzip the whole archive, and keep its files together");
  }
  const client::Name event = client::Name::unique(L"lavasync-gl");
  used_.reset(CreateEventW(nullptr, TRUE, FALSE, event.get()));
  SetEnvironmentVariableW(kGlLaunchVariable, event.get());
  prepareWineForOpenGl(ownOpenGl());
  require(passGlOnToChildren(folder), "cannot pass " + shown(folder) + " on to new processes");

  const client::Text loaded = client::Peer().run([] {
    HMODULE module = LoadLibraryW(L"opengl32.dll");
    // Wine gives its own DLL the path of the one that it stands in for.
    const bool isMesas = module != nullptr && GetModuleHandleW(L"libgallium_wgl.dll") != nullptr;
    return client::Text(isMesas ? narrow(modulePath(module)) : "");
  });
  require(sameFile(widen(loaded.str()), ownOpenGl()),
          "a new process does not load " + shown(ownOpenGl()) +
              (underWine() ? "; is it whole, and does WINEDLLOVERRIDES allow it?" : "; is it whole?"));
}

void OpenGlSelection::confirmFor(const Path& program) {
  const Path beside = program.parent_path() / "opengl32.dll";
  if (!exists(beside) || sameFile(program.parent_path(), systemFolder())) return;
  require(readFile(beside) == readFile(ownOpenGl()),
          shown(beside) + " would be used in place of lavasync's OpenGL; move it away, or leave out --gl");
}

} // namespace lavasync::cli
