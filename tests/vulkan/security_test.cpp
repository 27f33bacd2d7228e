// Access rights and security descriptors, as far as Wine enforces them.
#include "base/text.h"
#include "support/fixture.h"

#include <sddl.h>

namespace lavasync::tests {
namespace {

class Security : public Fixture {
protected:
  VkSemaphore makeNamed(const Name& name, const wchar_t* descriptor) {
    const LocalMemory security = securityDescriptor(descriptor);
    const SECURITY_ATTRIBUTES attributes{sizeof attributes, security.get(), FALSE};
    return makeSemaphore(gpu, kTimeline, {kOpaque, name, 0, &attributes});
  }

  void expectWaitsButCannotSignal(VkSemaphore exported, const Import& import) {
    VkSemaphore reader = importSemaphore(gpu, kTimeline, import);
    EXPECT_EQ(trySignal(gpu, reader, 1), VK_ERROR_INITIALIZATION_FAILED);
    EXPECT_TRUE(loggedOnce({"read-only"}));
    const Batch batch{.signals = {{reader, 1}}};
    EXPECT_EQ(trySubmit(gpu, {&batch, 1}, VK_NULL_HANDLE), VK_ERROR_INITIALIZATION_FAILED);
    EXPECT_TRUE(loggedOnce({"read-only"}));
    std::future<VkResult> wait = blockedWait({reader, 1});
    signal(gpu, exported, 1);
    EXPECT_EQ(wait.get(), VK_SUCCESS);
  }
};

TEST_F(Security, ADescriptorThatDeniesKeepsImportersOut) {
  const Name name = Name::unique();
  makeNamed(name, L"D:(D;;GA;;;WD)");
  EXPECT_EQ(tryImport(gpu, makeSemaphore(gpu, kTimeline), {kOpaque, nullptr, name}), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_TRUE(loggedOnce({"Win32 error 5"}));
}

TEST_F(Security, ADescriptorThatLetsReadAllowsWaitsAlone) {
  const Name name = Name::unique();
  expectWaitsButCannotSignal(makeNamed(name, L"D:(A;;GR;;;WD)"), {kOpaque, nullptr, name});
}

TEST_F(Security, AReadOnlyHandleAllowsWaitsAlone) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {.types = kOpaque, .access = GENERIC_READ});
  expectWaitsButCannotSignal(semaphore, exportOf(gpu, semaphore, kOpaque));

  const Import binary = exportOf(gpu, makeSemaphore(gpu, kBinary, {.types = kOpaque, .access = GENERIC_READ}), kOpaque);
  EXPECT_EQ(tryImport(gpu, makeSemaphore(gpu, kBinary), binary), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_TRUE(loggedOnce({"read-only"}));
  binary.close();
}

TEST_F(Security, AReadOnlyHandleCannotBeDuplicatedToAWritableOne) {
  const Export readOnly{.types = kOpaque, .access = GENERIC_READ};
  for (const Import& import : {exportOf(gpu, makeSemaphore(gpu, kTimeline, readOnly), kOpaque),
                               exportOf(gpu, makeFence(gpu, readOnly), kOpaque),
                               exportOf(gpu, allocate(gpu, {.size = 4096, .as = readOnly}), kOpaque)}) {
    const Handle handle(import.handle);
    EXPECT_NO_THROW(duplicate(handle.get(), SECTION_MAP_READ));
    for (const DWORD access : std::array<DWORD, 3>{SECTION_MAP_WRITE, GENERIC_WRITE, GENERIC_ALL}) {
      EXPECT_THROW(duplicate(handle.get(), access), Failure) << access;
    }
  }
}

TEST_F(Security, AnExportStepsOverWhateverHasTheNextKmtNames) {
  uint32_t number = HandleToULong(exportOf(gpu, makeSemaphore(gpu, kTimeline, {kKmt}), kKmt).handle);
  const auto nextName = [&] {
    number = 0x40000000U | ((number + 64) & 0x3fffffffU);
    return L"Local\\lavasync-kmt-" + widen(hex(number));
  };
  const LocalMemory denied = securityDescriptor(L"D:(D;;GA;;;WD)");
  const std::optional<Section> closed = Section::create(4096, nextName(), denied.get());
  const std::optional<Section> open = Section::create(4096, nextName(), nullptr);
  const Handle event(CreateEventW(nullptr, FALSE, FALSE, nextName().c_str()));
  ASSERT_TRUE(closed && open && event);
  nextName();
  EXPECT_EQ(HandleToULong(exportOf(gpu, makeSemaphore(gpu, kTimeline, {kKmt}), kKmt).handle), number);
}

TEST_F(Security, WritesToReadOnlyMemoryNeitherFaultNorArriveAndTheImportSaysSo) {
  VkDeviceMemory memory = allocate(gpu, {.size = 4096, .as = {.types = kOpaque, .access = GENERIC_READ}});
  const std::span original = map(gpu, memory, 4096);
  const std::span imported = map(gpu, allocate(gpu, {.size = 4096, .from = exportOf(gpu, memory, kOpaque)}), 4096);
  EXPECT_TRUE(loggedOnce({"no write access", "stops being shared"}));
  original[0] = 5;
  EXPECT_EQ(imported[0], 5U);
  imported[0] = 6;
  EXPECT_EQ(original[0], 5U);
}

TEST_F(Security, AWakeUpEventCanBeSetByAnyoneAndGrantsNothing) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  const PageView page(gpu, semaphore);
  std::future<VkResult> wait = blockedWait({semaphore, 1});
  page.awaitSleepers(1);
  const std::wstring name = L"Global\\lavasync-wake-" + widen(hex(page->waiters[0].token.load()));
  EXPECT_FALSE(Handle(OpenEventW(EVENT_ALL_ACCESS, FALSE, name.c_str())));
  // Wine gives an owner the standard rights whatever the list says, so there the list itself can be read.
  if (const Handle readable(OpenEventW(READ_CONTROL, FALSE, name.c_str())); readable) {
    std::array<std::byte, 256> descriptor{};
    DWORD size = 0;
    char* text = nullptr;
    GetKernelObjectSecurity(readable.get(), DACL_SECURITY_INFORMATION, descriptor.data(), descriptor.size(), &size);
    ConvertSecurityDescriptorToStringSecurityDescriptorA(descriptor.data(), SDDL_REVISION_1, DACL_SECURITY_INFORMATION,
                                                         &text, nullptr);
    const LocalMemory owner(text);
    EXPECT_STREQ(text, "D:(A;;DC;;;WD)(A;;DC;;;OW)") << "DC is how bit 1, EVENT_MODIFY_STATE, is spelt";
  }
  const Handle event(OpenEventW(EVENT_MODIFY_STATE, FALSE, name.c_str()));
  EXPECT_TRUE(SetEvent(event.get()));
  EXPECT_EQ(wait.wait_for(kGlance), std::future_status::timeout);
  signal(gpu, semaphore, 1);
  EXPECT_EQ(wait.get(), VK_SUCCESS);
}

TEST_F(Security, AWaitEndsThoughNoWakeUpArrives) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  const PageView page(gpu, semaphore);
  std::future<VkResult> wait = blockedWait({semaphore, 1});
  page.awaitSleepers(1);
  page->counters.value.store(1);
  EXPECT_EQ(wait.wait_for(seconds(1)), std::future_status::ready);
  EXPECT_EQ(wait.get(), VK_SUCCESS);
}

} // namespace
} // namespace lavasync::tests
