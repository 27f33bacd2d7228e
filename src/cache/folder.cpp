#include "cache/folder.h"

#include "base/text.h"
#include "base/token.h"

#include <aclapi.h>

namespace lavasync::cache {
namespace {

constexpr size_t kLongestPath = 32768;

Failure refusal(const std::wstring& path, const std::string& why) {
  return {Cause::Unavailable, inQuotes(units(path)) + " " + why};
}

Failure cannot(const char* what, const std::wstring& path) {
  const DWORD error = GetLastError();
  return win32Failure(Cause::Unavailable, std::string("cannot ") + what + " " + inQuotes(units(path)), error);
}

std::wstring longForm(const std::wstring& path) {
  std::wstring full(kLongestPath, 0);
  full.resize(GetFullPathNameW(path.c_str(), kLongestPath, full.data(), nullptr) % kLongestPath);
  if (full.empty()) throw cannot("resolve", path);
  if (full.back() == L'\\') full.pop_back();
  if (full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

bool isFolder(const std::wstring& path) {
  const DWORD attributes = GetFileAttributesW((path + L'\\').c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
}

// With its parents, which get their usual rights.
void makeFolder(const std::wstring& path, void* descriptor = nullptr) {
  if (isFolder(path)) return;
  for (size_t end = 0; (end = path.find(L'\\', end + 1)) != std::wstring::npos;) {
    CreateDirectoryW(path.substr(0, end).c_str(), nullptr);
  }
  SECURITY_ATTRIBUTES attributes{sizeof attributes, descriptor, FALSE};
  if (CreateDirectoryW(path.c_str(), &attributes) != 0) return;
  const DWORD error = GetLastError();
  if (isFolder(path)) return; // Another process was faster.
  SetLastError(error);
  throw cannot("make the folder", path);
}

// Only an elevated process can make the Administrators an owner, so a lower one cannot plant a folder that passes.
bool othersMayWrite(HANDLE folder, const std::wstring& ours) {
  constexpr ACCESS_MASK kHarmless = FILE_GENERIC_READ | FILE_EXECUTE | GENERIC_READ | GENERIC_EXECUTE;
  const auto trusted = [&](PSID sid) {
    return sid != nullptr && (IsWellKnownSid(sid, WinLocalSystemSid) != 0 ||
                              IsWellKnownSid(sid, WinBuiltinAdministratorsSid) != 0 || textOf(sid) == ours);
  };
  PSID owner = nullptr;
  ACL* list = nullptr;
  void* descriptor = nullptr;
  const DWORD error = GetSecurityInfo(folder, SE_FILE_OBJECT, OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION,
                                      &owner, nullptr, &list, nullptr, &descriptor);
  const LocalMemory memory(descriptor);
  if (error != ERROR_SUCCESS || list == nullptr || !trusted(owner)) return true;
  for (DWORD i = 0; i < list->AceCount; ++i) {
    void* entry = nullptr;
    if (GetAce(list, i, &entry) == 0) return true;
    auto& ace = *static_cast<ACCESS_ALLOWED_ACE*>(entry);
    if (ace.Header.AceType == ACCESS_DENIED_ACE_TYPE) continue;
    if (ace.Header.AceType != ACCESS_ALLOWED_ACE_TYPE) return true;
    if ((ace.Mask & ~kHarmless) != 0 && !trusted(&ace.SidStart)) return true;
  }
  return false;
}

// The parent is the user's, so it may hold anything. All is checked on an open handle, which then pins the folder.
Folder protectedFolder(const std::wstring& path) {
  // A service's account has no unelevated processes. Nor has Wine, which keeps only a file's Unix owner and mode.
  const bool userIsTrusted = integrityLevel() >= SECURITY_MANDATORY_SYSTEM_RID || underWine();
  const std::wstring ours = userIsTrusted ? userSid() : L"S-1-5-32-544";
  // The last entry takes from a file's owner the right to change its access list.
  const LocalMemory descriptor = securityDescriptor(
      (L"O:" + ours + L"D:P(A;OICI;FA;;;" + ours + L")(A;OICI;FA;;;SY)(A;OICI;RC;;;S-1-3-4)").c_str());
  if (!descriptor) throw cannot("protect", path);
  makeFolder(path, descriptor.get());

  Folder folder{{},
                openFile(path, READ_CONTROL | FILE_LIST_DIRECTORY | FILE_READ_ATTRIBUTES,
                         FILE_SHARE_READ | FILE_SHARE_WRITE, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS)};
  if (!folder.pin) throw cannot("open", path);
  if (othersMayWrite(folder.pin.get(), ours)) {
    throw refusal(path, "could be written by a process that is not elevated; delete it");
  }
  folder.path = finalPath(folder.pin);
  if (folder.path.empty()) throw cannot("resolve", path);
  // A junction must not turn us on some other folder of the administrators'.
  if (!folder.path.ends_with(path.substr(path.rfind(L'\\')))) throw refusal(path, "leads to another folder");
  return folder;
}

} // namespace

Folder namedFolder(const std::wstring& path) {
  Folder folder{longForm(path)};
  makeFolder(folder.path);
  return folder;
}

Folder defaultFolder() {
  // The shell's function would load half a dozen DLLs, which takes longer than the cache saves.
  const std::wstring data = environmentVariable(L"LOCALAPPDATA");
  if (data.empty()) throw Failure(Cause::Unavailable, "LOCALAPPDATA is not set");
  return elevated() ? protectedFolder(longForm(data + LR"(\lavasync\shaders-elevated)"))
                    : namedFolder(data + LR"(\lavasync\shaders)");
}

} // namespace lavasync::cache
