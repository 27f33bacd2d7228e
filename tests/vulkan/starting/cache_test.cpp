// The shader cache saves compiles, and whatever is wrong with it costs no more than one.
#include "cache/entry.h"
#include "shelf.h"

#include <random>

namespace lavasync::tests {
namespace {

using std::chrono::hours;

testing::AssertionResult printedOnce(const std::string& log, const std::string& part) {
  if (std::ranges::count(log, '\n') == 1 && log.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the log is: " << log;
}

cache::Key keyOfEntry(const Path& entry) {
  const std::string digits = entry.parent_path().filename().string() + entry.stem().string();
  cache::Key key{};
  for (size_t i = 0; i < key.size(); ++i) key.at(i) = std::stoi(digits.substr(2 * i, 2), nullptr, 16);
  return key;
}

uintmax_t sizeOnDisk(const Shelf& shelf) {
  uintmax_t total = 0;
  for (const Path& entry : shelf.entries()) total += (file_size(entry) + 4095) / 4096 * 4096;
  return total;
}

// Writes half of an entry, and fails.
BOOL WINAPI writeHalf(HANDLE file, LPCVOID bytes, DWORD size, LPDWORD written, LPOVERLAPPED overlapped) {
  if (GetFileType(file) != FILE_TYPE_DISK || size < 100) return WriteFile(file, bytes, size, written, overlapped);
  WriteFile(file, bytes, size / 2, written, overlapped);
  SetLastError(ERROR_DISK_FULL);
  return FALSE;
}

BOOL WINAPI dieInMidWrite(HANDLE file, LPCVOID bytes, DWORD size, LPDWORD written, LPOVERLAPPED overlapped) {
  return writeHalf(file, bytes, size, written, overlapped) != 0 ? TRUE : TerminateProcess(GetCurrentProcess(), 9);
}

// Rights do not stop root, who runs the tests in a container.
HANDLE WINAPI openOnlyToRead(LPCWSTR path, DWORD access, DWORD sharing, LPSECURITY_ATTRIBUTES attributes, DWORD how,
                             DWORD flags, HANDLE model) {
  if (access == GENERIC_READ) return CreateFileW(path, access, sharing, attributes, how, flags, model);
  SetLastError(ERROR_ACCESS_DENIED);
  return INVALID_HANDLE_VALUE;
}

TEST(ShaderCache, ANewProcessRunsTheCodeThatIsStored) {
  const Shelf shelf;
  const Path one = shelf.store(1001);
  const Path other = shelf.store(1002);
  replaceFile(one, cache::packEntry(keyOfEntry(one), cache::unpackEntry(keyOfEntry(other), bytesOf(other))));
  EXPECT_EQ(Peer({.environment = shelf.environment()}).run([](Gpu& gpu) { return runNumbered(gpu, 1001); }), 1002U);
}

TEST(ShaderCache, AWarmRunCompilesNothingAndGivesTheSamePixels) {
  const Shelf shelf;
  const auto pictures = [](Gpu& gpu) {
    return std::array{Waves(gpu, VK_FORMAT_R8G8B8A8_UNORM, 64).draw(),
                      Waves(gpu, VK_FORMAT_R32G32B32A32_SFLOAT, 64).draw()};
  };
  const auto cold = pictures(*shelf.device());
  const uintmax_t usage = shelf.usage();
  EXPECT_GE(shelf.entries().size(), 6U) << "a vertex shader, a set-up, and a fragment shader and a sampler for each";
  EXPECT_TRUE(pictures(*shelf.device()) == cold);
  EXPECT_EQ(shelf.usage(), usage);
  EXPECT_TRUE(pictures(*gpuWith({{L"LAVASYNC_SHADER_CACHE", L"off"}})) == cold);
}

TEST(ShaderCache, ATruncatedDamagedOrForeignEntryCostsACompileAndIsReplaced) {
  const Shelf shelf;
  const Path entry = shelf.store(7);
  const std::vector<uint8_t> good = bytesOf(entry);
  std::vector<std::vector<uint8_t>> bad{bytesOf(shelf.store(1002)), std::vector<uint8_t>(good.size()), good};
  bad.back().push_back(0);
  for (const size_t at : {size_t{0}, size_t{20}, size_t{40}, size_t{48}, good.size() / 2, good.size() - 1}) {
    bad.emplace_back(good.begin(), good.begin() + static_cast<ptrdiff_t>(at));
    bad.emplace_back(good).at(at) ^= 4U;
  }
  const auto codeSize = [&](cache::Bytes bytes) { return cache::unpackEntry(keyOfEntry(entry), bytes).size(); };
  for (const std::vector<uint8_t>& bytes : bad) {
    ASSERT_EQ(codeSize(bytes), 0U);
    replaceFile(entry, bytes);
    EXPECT_EQ(runNumbered(*shelf.device(), 7), 7U);
    EXPECT_GT(codeSize(bytesOf(entry)), 0U) << "case " << &bytes - bad.data();
  }
  replaceFile(entry, bad[0]);
  EXPECT_TRUE(printedOnce(logOfRun(shelf.environment()), entry.filename().string() + "\" is damaged"));
  remove(entry);
  create_directory(entry);
  EXPECT_TRUE(printedOnce(logOfRun(shelf.environment()), "cannot write"));
}

TEST(ShaderCache, AnotherProcessorOrSettingOnlyMisses) {
  const Shelf shelf;
  static_cast<void>(shelf.store(7));
  const auto misses = [&](const Environment& setting) {
    const uintmax_t usage = shelf.usage();
    EXPECT_EQ(logOfRun(shelf.environment(setting)), "");
    return shelf.usage() != usage;
  };
  EXPECT_FALSE(misses({{L"LP_NUM_THREADS", L"0"}}));
  EXPECT_TRUE(misses({{L"LP_NATIVE_VECTOR_WIDTH", L"512"}}));
  // At the same width, so that only the features differ.
  EXPECT_TRUE(misses({{L"LP_NATIVE_VECTOR_WIDTH", L"512"}, {L"GALLIUM_OVERRIDE_CPU_CAPS", L"sse2"}}));
  EXPECT_TRUE(misses({{L"GALLIVM_PERF", L"nopt"}}));
  EXPECT_TRUE(misses({{L"LP_PERF", L"no_blend"}}));
}

TEST(ShaderCache, AnotherBuildOnlyMissesAndLeavesOursAlone) {
  const Shelf shelf;
  const Path ours = shelf.store(7);
  const std::vector<uint8_t> before = bytesOf(ours);
  const size_t count = shelf.entries().size();
  Peer other({.environment = shelf.environment()});
  other.run([] {
    gpuWith({{L"LAVASYNC_SHADER_CACHE", L"off"}});
    auto* image = reinterpret_cast<uint8_t*>(GetModuleHandleW(L"vulkan_lvp.dll"));
    const auto* headers =
        reinterpret_cast<IMAGE_NT_HEADERS*>(image + reinterpret_cast<IMAGE_DOS_HEADER*>(image)->e_lfanew);
    const DWORD directory = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_DEBUG].VirtualAddress;
    uint8_t& ofBuildId = image[reinterpret_cast<IMAGE_DEBUG_DIRECTORY*>(image + directory)->AddressOfRawData + 5];
    DWORD protection = 0;
    VirtualProtect(&ofBuildId, 1, PAGE_READWRITE, &protection);
    ++ofBuildId;
  });
  EXPECT_EQ(other.run([](Gpu& gpu) { return runNumbered(gpu, 7); }), 7U);
  EXPECT_EQ(shelf.entries().size(), 2 * count);
  EXPECT_TRUE(bytesOf(ours) == before);
}

TEST(ShaderCache, AFullDiskCostsACompileAndLeavesNoPart) {
  const Shelf shelf;
  EXPECT_TRUE(printedOnce(logOfRun(shelf.environment(), [] { loadAndIntercept(WriteFile, writeHalf); }), "error 112"));
  EXPECT_TRUE(shelf.entries().empty());
}

TEST(ShaderCache, AReadOnlyFolderStillServesWhatItHas) {
  const Shelf shelf;
  const auto readOnly = [] { loadAndIntercept(CreateFileW, openOnlyToRead); };
  EXPECT_TRUE(printedOnce(logOfRun(shelf.environment(), readOnly), "cannot write"));
  static_cast<void>(shelf.store(7));
  EXPECT_EQ(logOfRun(shelf.environment(), readOnly), "");
}

TEST(ShaderCache, StaysWithinItsLimitAndDropsWhatWasUsedLongestAgo) {
  const Shelf shelf;
  const Path used = shelf.store(1001);
  const Path unused = shelf.store(1002);
  const Path foreign = used.parent_path() / "notes.txt";
  replaceFile(foreign, bytesOf(used));
  const auto now = std::filesystem::file_time_type::clock::now();
  last_write_time(foreign, now - hours(3));
  last_write_time(used, now - hours(2));
  last_write_time(unused, now - hours(1));

  const auto gpu = shelf.device({{L"LAVASYNC_SHADER_CACHE_MB", L"0.05"}});
  EXPECT_EQ(runNumbered(*gpu, 1001), 1001U);
  // The device's own entries are the oldest of the rest.
  last_write_time(used, last_write_time(used) + seconds(30));
  for (uint32_t number = 2000; number < 2030; ++number) {
    // Nor may a lost count let it grow.
    if (number == 2015) remove(shelf.folder / "lavasync-usage");
    EXPECT_EQ(runNumbered(*gpu, number), number);
    EXPECT_LE(sizeOnDisk(shelf), 50'000U);
    EXPECT_TRUE(exists(used) || !exists(unused));
    if (number == 2012) EXPECT_TRUE(exists(used) && !exists(unused));
  }
  EXPECT_GE(sizeOnDisk(shelf), 35'000U);
  EXPECT_TRUE(exists(foreign));
}

TEST(ShaderCache, ManyProcessesShareItWhileSomeAreKilledInMidWrite) {
  const Shelf shelf;
  const Environment small = shelf.environment({{L"LAVASYNC_SHADER_CACHE_MB", L"0.08"}});
  const auto work = [](uint32_t seed) {
    return [seed](Gpu& gpu) {
      std::minstd_rand random(seed);
      for (int round = 0; round < 60; ++round) {
        const uint32_t number = 3000 + random() % 30;
        require(runNumbered(gpu, number) == number, "a shader gave another number");
      }
    };
  };
  std::array workers{Peer({.environment = small}), Peer({.environment = small}), Peer({.environment = small})};
  for (uint32_t seed = 1; Peer & worker : workers) worker.start(work(seed++));
  for (uint32_t seed = 10; seed < 13; ++seed) {
    Peer victim({.environment = small});
    victim.run([](Gpu& /*gpu*/) { intercept(WriteFile, dieInMidWrite); });
    victim.start(work(seed));
    ASSERT_EQ(WaitForSingleObject(victim.process(), 60'000), WAIT_OBJECT_0);
  }
  for (Peer& worker : workers) worker.finish(seconds(120));
  workers[0].run(work(10));
  EXPECT_LE(sizeOnDisk(shelf), 80'000U + workers.size() * 4096);
}

} // namespace
} // namespace lavasync::tests
