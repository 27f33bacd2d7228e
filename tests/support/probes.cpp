#include "support/probes.h"

#include "win32/process.h"

#include <tlhelp32.h>

#include <bit>

namespace lavasync::tests {

// Wine's GetProcessHandleCount always says 0, so this tries each value until a long run of them is unused.
Footprint Footprint::now(ULONG gap) {
  Footprint footprint;
  DWORD flags = 0;
  for (ULONG value = 4, unused = 0; unused < gap; value += 4) {
    unused = GetHandleInformation(ULongToHandle(value), &flags) != 0 ? 0 : unused + 1;
    footprint.handles += unused == 0 ? 1 : 0;
  }
  MEMORY_BASIC_INFORMATION region{};
  for (uintptr_t at = 0; VirtualQuery(reinterpret_cast<void*>(at), &region, sizeof region) != 0;
       at += region.RegionSize) {
    footprint.views += region.Type == MEM_MAPPED && region.BaseAddress == region.AllocationBase ? 1 : 0;
  }
  return footprint;
}

PageView::PageView(HANDLE handle) : section_(Section::open(duplicate(handle), Section::Access::WriteIfAllowed)) {}

PageView::PageView(Gpu& gpu, VkSemaphore semaphore, VkFlags type)
    : PageView(Handle(exportOf(gpu, semaphore, type).handle).get()) {}

void PageView::awaitSleepers(int count) const {
  eventually([&] { return std::popcount((*this)->counters.sleepers.load()) >= count; }, "a waiter goes to sleep");
}

ErrorPipe::ErrorPipe() {
  SECURITY_ATTRIBUTES inherit{sizeof inherit, nullptr, TRUE};
  HANDLE reading = nullptr;
  HANDLE writing = nullptr;
  require(CreatePipe(&reading, &writing, &inherit, 65536) != 0, "cannot make a pipe");
  output_.reset(reading);
  input_.reset(writing);
}

std::string ErrorPipe::text() const {
  std::string text(4096, '\0');
  DWORD size = 0;
  PeekNamedPipe(output_.get(), text.data(), text.size(), &size, nullptr, nullptr);
  return text.substr(0, size);
}

std::set<DWORD> threadIds() {
  std::set<DWORD> ids;
  const Handle snapshot(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0));
  THREADENTRY32 entry{.dwSize = sizeof entry};
  for (BOOL more = Thread32First(snapshot.get(), &entry); more != 0; more = Thread32Next(snapshot.get(), &entry)) {
    if (entry.th32OwnerProcessID == GetCurrentProcessId()) ids.insert(entry.th32ThreadID);
  }
  return ids;
}

Nanoseconds cpuTimeOfThread() {
  FILETIME unused{};
  FILETIME kernel{};
  FILETIME user{};
  GetThreadTimes(GetCurrentThread(), &unused, &unused, &kernel, &user);
  return Nanoseconds(100 * (std::bit_cast<int64_t>(kernel) + std::bit_cast<int64_t>(user)));
}

void eventually(const std::function<bool()>& condition, const std::string& what) {
  for (const Nanoseconds deadline = steadyNow() + kPatience; !condition(); Sleep(1)) {
    require(steadyNow() < deadline, "gave up waiting until " + what);
  }
}

} // namespace lavasync::tests
