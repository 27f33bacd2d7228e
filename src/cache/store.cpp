#include "cache/store.h"

#include "base/text.h"

#include <algorithm>
#include <utility>

namespace lavasync::cache {
namespace {

constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
constexpr std::wstring_view kDigits = L"0123456789abcdef";
constexpr std::wstring_view kSuffix = L".shader";
constexpr size_t kDigitsOfFolder = 2;
constexpr size_t kDigitsOfFile = 2 * sizeof(Key) - kDigitsOfFolder;
constexpr uint64_t kLargestEntry = 64U << 20U;

uint64_t joined(DWORD high, DWORD low) { return uint64_t{high} << 32U | low; }
uint64_t joined(FILETIME time) { return joined(time.dwHighDateTime, time.dwLowDateTime); }

uint64_t lengthOf(const Handle& file) {
  LARGE_INTEGER length{};
  GetFileSizeEx(file.get(), &length);
  return length.QuadPart;
}

bool writeAll(const Handle& file, Bytes bytes) {
  DWORD written = 0;
  return WriteFile(file.get(), bytes.data(), bytes.size(), &written, nullptr) != 0 && written == bytes.size();
}

Failure cannotWrite(const std::wstring& path, DWORD error = GetLastError()) {
  return win32Failure(Cause::Unavailable, "cannot write " + inQuotes(units(path)), error);
}

// To the minute, so that most hits write nothing. A time in the future would keep an entry for ever.
void markAsUsed(const std::wstring& path, FILETIME before) {
  constexpr uint64_t kMinute = 600'000'000;
  FILETIME now{};
  GetSystemTimeAsFileTime(&now);
  if (joined(now) + kMinute - joined(before) < 2 * kMinute) return;
  if (const Handle file = openFile(path, FILE_WRITE_ATTRIBUTES, kShareAll, OPEN_EXISTING)) {
    SetFileTime(file.get(), nullptr, nullptr, &now);
  }
}

// Visits only what has a name of ours, as the folder may hold other things.
template <typename Visit>
void forEachIn(const std::wstring& folder, size_t digits, std::wstring_view suffix, const Visit& visit) {
  WIN32_FIND_DATAW found{};
  HANDLE first =
      FindFirstFileExW((folder + L"\\*").c_str(), FindExInfoBasic, &found, FindExSearchNameMatch, nullptr, 0);
  if (first == INVALID_HANDLE_VALUE) return;
  const std::unique_ptr<void, Releaser<FindClose>> search(first);
  for (bool more = true; more; more = FindNextFileW(first, &found) != 0) {
    const std::wstring_view name = std::data(found.cFileName);
    if (std::min(name.find_first_not_of(kDigits), name.size()) == digits && name.substr(digits) == suffix) {
      visit(folder + L'\\' + std::wstring(name), found);
    }
  }
}

} // namespace

std::wstring Store::pathOf(const Key& key) const {
  std::wstring digits;
  for (const uint8_t byte : key) digits += {kDigits[byte >> 4U], kDigits[byte & 15U]};
  return folder_.path + L'\\' + digits.insert(kDigitsOfFolder, 1, L'\\') + std::wstring(kSuffix);
}

std::vector<uint8_t> Store::find(const Key& key) const {
  const std::wstring path = pathOf(key);
  const Handle file = openFile(path, GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, OPEN_EXISTING);
  BY_HANDLE_FILE_INFORMATION about{};
  if (!file || GetFileInformationByHandle(file.get(), &about) == 0) return {};
  std::vector<uint8_t> bytes(std::min(joined(about.nFileSizeHigh, about.nFileSizeLow), kLargestEntry + 1));
  DWORD read = 0;
  if (ReadFile(file.get(), bytes.data(), bytes.size(), &read, nullptr) == 0) read = 0;
  const Bytes code = unpackEntry(key, std::span(bytes).first(read));
  if (code.empty()) throw Failure(Cause::Unavailable, inQuotes(units(path)) + " is damaged, and is compiled again");
  markAsUsed(path, about.ftLastWriteTime);
  return {code.begin(), code.end()};
}

bool Store::count(uint64_t blocks) const {
  const Handle usage = openFile(usagePath(), FILE_APPEND_DATA | FILE_READ_ATTRIBUTES, kShareAll, OPEN_ALWAYS);
  if (!usage || !writeAll(usage, std::vector<uint8_t>(blocks))) throw cannotWrite(usagePath());
  const uint64_t total = lengthOf(usage);
  return total > blocks && total <= mostBlocks_;
}

void Store::keep(const Key& key, Bytes code) const {
  const std::vector<uint8_t> bytes = packEntry(key, code);
  if (bytes.size() > kLargestEntry || blocksOf(bytes.size()) > mostBlocks_) return;
  // Someone may have deleted the whole cache, which a pinned folder rules out.
  if (!folder_.pin) CreateDirectoryW(folder_.path.c_str(), nullptr);
  const bool fits = count(blocksOf(bytes.size()));

  const std::wstring path = pathOf(key);
  CreateDirectoryW(path.substr(0, path.rfind(L'\\')).c_str(), nullptr);
  Handle file = openFile(path, GENERIC_WRITE, 0, CREATE_ALWAYS);
  const bool written = file && writeAll(file, bytes);
  const DWORD error = GetLastError();
  if (std::exchange(file, {}) && !written) DeleteFileW(path.c_str());
  if (!fits) trim();
  // Whoever has it open is writing the same, or has it already.
  if (!written && error != ERROR_SHARING_VIOLATION) throw cannotWrite(path, error);
}

void Store::trim() const {
  const Handle usage = openFile(usagePath(), GENERIC_WRITE | FILE_READ_ATTRIBUTES, kShareAll, OPEN_ALWAYS);
  if (!usage) throw cannotWrite(usagePath());
  const uint64_t countedBefore = lengthOf(usage);

  struct Entry {
    uint64_t used;
    uint64_t blocks;
    std::wstring path;
  };
  std::vector<Entry> entries;
  uint64_t total = 0;
  forEachIn(folder_.path, kDigitsOfFolder, L"", [&](const std::wstring& part, const WIN32_FIND_DATAW& /*about*/) {
    forEachIn(part, kDigitsOfFile, kSuffix, [&](std::wstring path, const WIN32_FIND_DATAW& about) {
      const uint64_t blocks = blocksOf(joined(about.nFileSizeHigh, about.nFileSizeLow));
      entries.push_back({joined(about.ftLastWriteTime), blocks, std::move(path)});
      total += blocks;
    });
  });

  std::ranges::sort(entries, {}, &Entry::used);
  for (auto oldest = entries.begin(); total > mostBlocks_ - mostBlocks_ / 4 && oldest != entries.end(); ++oldest) {
    if (DeleteFileW(oldest->path.c_str()) != 0 || GetLastError() == ERROR_FILE_NOT_FOUND) total -= oldest->blocks;
  }

  const uint64_t addedMeanwhile = std::max(lengthOf(usage), countedBefore) - countedBefore;
  FILE_END_OF_FILE_INFO end{{.QuadPart = static_cast<LONGLONG>(std::min(total, mostBlocks_) + addedMeanwhile)}};
  SetFileInformationByHandle(usage.get(), FileEndOfFileInfo, &end, sizeof end);
}

} // namespace lavasync::cache
