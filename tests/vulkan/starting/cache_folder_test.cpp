// Where the shader cache lies, and who may have written what an elevated process runs.
#include "base/token.h"
#include "shelf.h"

#include <aclapi.h>

namespace lavasync::tests {
namespace {

Environment byDefaultIn(const Shelf& shelf) {
  return {{L"LOCALAPPDATA", shelf.folder}, {L"LAVASYNC_SHADER_CACHE", L"on"}};
}

bool allLieIn(const Shelf& shelf, const Path& folder) {
  const std::set<Path> entries = shelf.entries();
  return !entries.empty() && std::ranges::all_of(entries, [&](const Path& entry) {
    return entry.parent_path().parent_path() == shelf.folder / folder;
  });
}

BOOL WINAPI atMediumIntegrity(HANDLE token, TOKEN_INFORMATION_CLASS which, LPVOID reply, DWORD size, PDWORD needed) {
  const BOOL result = GetTokenInformation(token, which, reply, size, needed);
  if (result != 0 && which == TokenIntegrityLevel) {
    *GetSidSubAuthority(static_cast<TOKEN_MANDATORY_LABEL*>(reply)->Label.Sid, 0) = SECURITY_MANDATORY_MEDIUM_RID;
  }
  return result;
}

FARPROC WINAPI notWine(HMODULE module, LPCSTR name) {
  return std::string_view(name) == "wine_get_version" ? nullptr : GetProcAddress(module, name);
}

// Wine keeps only a folder's Unix mode, so Windows' answer is taken from a variable.
DWORD WINAPI describedByTest(HANDLE /*object*/, SE_OBJECT_TYPE /*type*/, SECURITY_INFORMATION /*which*/, PSID* owner,
                             PSID* /*group*/, PACL* list, PACL* /*audit*/, PSECURITY_DESCRIPTOR* descriptor) {
  *descriptor = securityDescriptor(environmentVariable(L"FOLDER_RIGHTS").c_str()).release();
  BOOL unused = FALSE;
  GetSecurityDescriptorOwner(*descriptor, owner, &unused);
  GetSecurityDescriptorDacl(*descriptor, &unused, list, &unused);
  return ERROR_SUCCESS;
}

TEST(CacheFolder, IsInTheLocalApplicationDataWithOneOfItsOwnForElevatedProcesses) {
  const Shelf lower;
  EXPECT_EQ(logOfRun(byDefaultIn(lower), [] { loadAndIntercept(GetTokenInformation, atMediumIntegrity); }), "");
  EXPECT_TRUE(allLieIn(lower, "lavasync\\shaders"));
  const Shelf elevated;
  EXPECT_EQ(logOfRun({{L"LOCALAPPDATA", elevated.folder}, {L"LAVASYNC_SHADER_CACHE", L""}}), "");
  EXPECT_TRUE(allLieIn(elevated, "lavasync\\shaders-elevated"));
}

TEST(CacheFolder, OneThatEveryoneMayWriteIsRefusedWhenElevated) {
  const Shelf shelf;
  create_directory(shelf.folder / "lavasync");
  const LocalMemory open = securityDescriptor(L"D:(A;;FA;;;WD)");
  SECURITY_ATTRIBUTES attributes{sizeof attributes, open.get(), FALSE};
  const Path planted = shelf.folder / "lavasync" / "shaders-elevated";
  ASSERT_TRUE(CreateDirectoryW(planted.c_str(), &attributes));
  ASSERT_TRUE(SetFileSecurityW(planted.c_str(), DACL_SECURITY_INFORMATION, open.get()));
  EXPECT_NE(logOfRun(byDefaultIn(shelf)).find("could be written by a process that is not elevated"), std::string::npos);
  EXPECT_TRUE(shelf.entries().empty());
}

TEST(CacheFolder, OnWindowsOnlyAdministratorsAndTheSystemMayOwnOrWriteTheElevatedOne) {
  const Shelf shelf;
  create_directories(shelf.folder / "lavasync" / "shaders-elevated");
  Peer process({.environment = byDefaultIn(shelf), .prepare = [] {
                  loadAndIntercept(GetProcAddress, notWine);
                  intercept(GetSecurityInfo, describedByTest);
                }});
  uint32_t number = 1000;
  const auto uses = [&](const std::wstring& rights) {
    const size_t before = shelf.entries().size();
    process.run([rights = Text(narrow(rights)), number = ++number] {
      runNumbered(*gpuWith({{L"FOLDER_RIGHTS", widen(rights.str())}}), number);
    });
    return shelf.entries().size() != before;
  };
  const std::wstring ours = L"D:P(A;OICI;FA;;;BA)(A;OICI;FA;;;SY)(A;OICI;RC;;;S-1-3-4)";
  EXPECT_TRUE(uses(L"O:BA" + ours));
  EXPECT_TRUE(uses(L"O:SY" + ours + L"(A;OICI;FR;;;WD)(D;;FA;;;AN)"));
  EXPECT_FALSE(uses(L"O:" + userSid() + ours));
  EXPECT_FALSE(uses(L"O:BA" + ours + L"(A;;FA;;;" + userSid() + L")"));
  EXPECT_FALSE(uses(L"O:BA" + ours + L"(A;OICIIO;GW;;;BU)"));
  EXPECT_FALSE(uses(L"O:BA" + ours + L"(A;;WD;;;AU)"));
  EXPECT_FALSE(uses(L"O:BA"));
}

TEST(CacheFolder, ANamedOneIsMadeWithItsParentsHoweverLongItsPath) {
  const Shelf shelf;
  const Path deep = shelf.folder / std::wstring(150, L'a') / std::wstring(150, L'b');
  EXPECT_EQ(logOfRun({{L"LAVASYNC_SHADER_CACHE", shelf.folder / "x" / "y" / ""}}), "");
  EXPECT_TRUE(allLieIn(shelf, "x\\y"));
  EXPECT_EQ(runNumbered(*gpuWith({{L"LAVASYNC_SHADER_CACHE", L'"' + deep.wstring() + L'"'}}), 7), 7U);
  EXPECT_NE(GetFileAttributesW((LR"(\\?\)" + (deep / "lavasync-usage").wstring()).c_str()), INVALID_FILE_ATTRIBUTES);
}

TEST(CacheFolder, OneThatCannotBeMadeLeavesTheCacheOff) {
  const Shelf shelf;
  replaceFile(shelf.folder / "file", {});
  const std::string log = logOfRun({{L"LAVASYNC_SHADER_CACHE", shelf.folder / "file" / "below"}});
  EXPECT_NE(log.find("the shader cache is off: cannot make the folder"), std::string::npos) << log;
}

TEST(CacheFolder, ThereIsNoneWhenItIsSwitchedOff) {
  const Shelf shelf;
  for (Environment off : {Environment{{L"LAVASYNC_SHADER_CACHE", L"Off"}},
                          Environment{{L"LAVASYNC_SHADER_CACHE", L""}, {L"MESA_SHADER_CACHE_DISABLE", L"true"}}}) {
    off.emplace(L"LOCALAPPDATA", shelf.folder);
    EXPECT_EQ(runNumbered(*gpuWith(off), 7), 7U);
    EXPECT_TRUE(is_empty(shelf.folder));
    EXPECT_FALSE(std::filesystem::exists("Off"));
  }
}

TEST(CacheFolder, ALimitThatMakesNoSenseIsIgnoredWithAWarning) {
  const Shelf shelf;
  const auto gpu = shelf.device({{L"LAVASYNC_SHADER_CACHE_MB", L"1G"}, {L"LAVASYNC_LOG", L"0"}});
  EXPECT_TRUE(logged(gpu->takeMessages(), {R"(LAVASYNC_SHADER_CACHE_MB="1G" is ignored)"}));
  EXPECT_FALSE(shelf.entries().empty());
}

} // namespace
} // namespace lavasync::tests
