// How `lavasync install` edits the variables of a user who is not elevated. tests/shell runs that route whole.
#include "cli/launch/registry.h"
#include "cli/launch/user_environment.h"
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

// Runs on a scratch key that stands in for HKEY_CURRENT_USER.
class UserEnvironment : public testing::Test {
protected:
  void SetUp() override {
    HKEY key = nullptr;
    ASSERT_EQ(RegCreateKeyW(HKEY_CURRENT_USER, kScratch, &key), ERROR_SUCCESS);
    scratch_.reset(key);
    ASSERT_EQ(RegOverridePredefKey(HKEY_CURRENT_USER, key), ERROR_SUCCESS);
  }
  void TearDown() override {
    RegOverridePredefKey(HKEY_CURRENT_USER, nullptr);
    RegDeleteTreeW(HKEY_CURRENT_USER, kScratch);
  }

  static cli::RegistryKey key() { return {HKEY_CURRENT_USER, L"Environment"}; }
  static cli::RegistryKey::Text variable(const wchar_t* name) {
    return key().text(name).value_or(cli::RegistryKey::Text{L"unset"});
  }

private:
  static constexpr const wchar_t* kScratch = L"Software\\lavasync-tests";
  std::unique_ptr<std::remove_pointer_t<HKEY>, Releaser<RegCloseKey>> scratch_;
};

TEST_F(UserEnvironment, KeepsOtherEntriesAndIsRepeatable) {
  key().set(L"VK_ADD_DRIVER_FILES", {L"C:\\other\\lvp_icd.x86_64.json"});
  key().set(L"Path", {L"%HOME%\\bin;C:\\a\\loader2", REG_EXPAND_SZ});
  cli::addToUserEnvironment(L"C:\\old\\icd.json", L"C:\\old\\loader");
  for (int i = 0; i < 2; ++i) cli::addToUserEnvironment(L"C:\\a\\icd.json", L"C:\\a\\loader");
  EXPECT_EQ(variable(L"VK_ADD_DRIVER_FILES").text, L"C:\\other\\lvp_icd.x86_64.json;C:\\a\\icd.json");
  EXPECT_EQ(variable(L"Path").text, L"%HOME%\\bin;C:\\a\\loader2;C:\\a\\loader");

  EXPECT_TRUE(cli::removeFromUserEnvironment());
  EXPECT_FALSE(cli::removeFromUserEnvironment());
  EXPECT_EQ(variable(L"VK_ADD_DRIVER_FILES").text, L"C:\\other\\lvp_icd.x86_64.json");
  EXPECT_EQ(variable(L"Path").text, L"%HOME%\\bin;C:\\a\\loader2");
  EXPECT_EQ(variable(L"Path").type, DWORD{REG_EXPAND_SZ});
}

TEST_F(UserEnvironment, LeavesNoEmptyVariable) {
  cli::addToUserEnvironment(L"C:\\a\\icd.json", {});
  EXPECT_EQ(variable(L"Path").text, L"unset");
  cli::removeFromUserEnvironment();
  EXPECT_EQ(variable(L"VK_ADD_DRIVER_FILES").text, L"unset");
}

} // namespace
} // namespace lavasync::tests
