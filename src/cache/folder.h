// Where the shader cache lies. Both functions make the folder if it is missing, and throw Failure.
#pragma once

#include "base/windows_api.h"

namespace lavasync::cache {

struct Folder {
  std::wstring path; // Absolute, and not bound by MAX_PATH.
  Handle pin;        // While it is open, nobody can put another folder in this one's place.
};

// One that the user has named, and so answers for.
Folder namedFolder(const std::wstring& path);
// In the local application data. An elevated process gets one that no lower process can write to, or none.
Folder defaultFolder();

} // namespace lavasync::cache
