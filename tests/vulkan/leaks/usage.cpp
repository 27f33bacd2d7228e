#include "usage.h"

#include "support/probes.h"

#include <algorithm>
#include <bitset>

namespace lavasync::tests::leaks {
namespace {

enum Measure : uint8_t { Handles, Views, Threads, TlsIndices, FlsIndices, PrivateBytes, HeapBytes, HeapBlocks, Count };
constexpr std::array<const char*, Count> kNames{"handles",     "views",         "threads",    "TLS indices",
                                                "FLS indices", "private bytes", "heap bytes", "heap blocks"};

// Taking one allocates nothing that lasts.
struct Usage {
  std::array<int64_t, Count> amounts{};
  std::array<int32_t, 4096> blocksOfSize{};
};

struct HeapRegions {
  std::array<void*, 1024> bases{};
  size_t count = 0;

  [[nodiscard]] bool has(void* base) const { return std::count(bases.begin(), bases.begin() + count, base) != 0; }
};

// LLVM 19 keeps a process-wide set of the uncommon types that it has made code for, by their addresses
// (SDNode::getValueTypeList). It grows whenever such a type lies where none has before, and nothing can empty it.
bool isLlvmTypeRecord(const PROCESS_HEAP_ENTRY& entry) {
  struct Node {
    uint32_t colour;
    std::array<const Node*, 3> parentAndChildren;
    uint8_t simpleType;
    const void* type;
  };
  if (entry.cbData != sizeof(Node)) return false;
  const auto* node = static_cast<const Node*>(entry.lpData);
  const Node* parent = node->parentAndChildren[0];
  MEMORY_BASIC_INFORMATION region{};
  return node->colour <= 1 && node->simpleType == 0 && node->type != nullptr &&
         VirtualQuery(parent, &region, sizeof region) != 0 && region.State == MEM_COMMIT &&
         (region.Protect == PAGE_READWRITE || region.Protect == PAGE_WRITECOPY) &&
         std::ranges::count(parent->parentAndChildren, node) != 0;
}

void walk(HANDLE heap, Usage& usage, HeapRegions& regions) {
  HeapLock(heap);
  for (PROCESS_HEAP_ENTRY entry{}; HeapWalk(heap, &entry) != 0;) {
    if ((entry.wFlags & PROCESS_HEAP_ENTRY_BUSY) != 0) {
      if (isLlvmTypeRecord(entry)) continue;
      usage.amounts[HeapBytes] += entry.cbData;
      ++usage.amounts[HeapBlocks];
      if (entry.cbData < usage.blocksOfSize.size()) ++usage.blocksOfSize[entry.cbData];
    } else if ((entry.wFlags & PROCESS_HEAP_REGION) != 0 && regions.count < regions.bases.size()) {
      MEMORY_BASIC_INFORMATION region{};
      VirtualQuery(entry.lpData, &region, sizeof region);
      regions.bases[regions.count++] = region.AllocationBase;
    }
  }
  HeapUnlock(heap);
}

// How much a heap has committed depends on how its blocks happen to lie, so the heaps count by their blocks alone.
void measureMemory(Usage& usage) {
  std::array<HANDLE, 64> heaps{};
  HeapRegions regions;
  const DWORD count = GetProcessHeaps(heaps.size(), heaps.data());
  for (DWORD i = 0; i < count; ++i) walk(heaps.at(i), usage, regions);

  MEMORY_BASIC_INFORMATION region{};
  for (uintptr_t at = 0; VirtualQuery(reinterpret_cast<void*>(at), &region, sizeof region) != 0;
       at += region.RegionSize) {
    if (region.Type == MEM_PRIVATE && region.State == MEM_COMMIT && !regions.has(region.AllocationBase)) {
      usage.amounts[PrivateBytes] += static_cast<int64_t>(region.RegionSize);
    }
  }
}

// Windows hands out the lowest free index, so the highest of a few goes up by one for each that is in use.
template <typename Allocate, typename Free> int64_t highestFreeIndex(Allocate allocate, Free release) {
  std::array<DWORD, 16> indices{};
  std::ranges::generate(indices, allocate);
  std::ranges::for_each(indices, release);
  return std::ranges::max(indices);
}

Usage usageNow() {
  Usage usage;
  const Footprint footprint = Footprint::now(64);
  usage.amounts[Handles] = static_cast<int64_t>(footprint.handles);
  usage.amounts[Views] = static_cast<int64_t>(footprint.views);
  usage.amounts[Threads] = static_cast<int64_t>(threadIds().size());
  usage.amounts[TlsIndices] = highestFreeIndex(TlsAlloc, TlsFree);
  usage.amounts[FlsIndices] = highestFreeIndex([] { return FlsAlloc(nullptr); }, FlsFree);
  measureMemory(usage);
  return usage;
}

// Another thread may still be tidying up, or ending.
Usage steadyUsage() {
  for (Usage last = usageNow();;) {
    Sleep(1);
    const Usage usage = usageNow();
    if (usage.amounts == last.amounts) return usage;
    last = usage;
  }
}

std::string describe(const Usage& before, const Usage& after, std::bitset<Count> growing, int rounds) {
  std::string text = std::to_string(rounds) + " rounds left";
  for (size_t i = 0; i < Count; ++i) {
    if (growing[i]) text += " " + std::to_string(after.amounts[i] - before.amounts[i]) + " " + kNames[i] + ";";
  }
  for (size_t size = 0; size < after.blocksOfSize.size(); ++size) {
    const int32_t more = after.blocksOfSize[size] - before.blocksOfSize[size];
    if (more > 0) text += " " + std::to_string(more) + " blocks of " + std::to_string(size) + ";";
  }
  return text;
}

} // namespace

std::string growthOver(int rounds, const Round& round) {
  constexpr int kTries = 5;
  int done = 0;
  const auto repeat = [&](int times) {
    for (const int end = done + times; done < end; ++done) round();
  };
  repeat(1 + rounds / 10);
  std::bitset<Count> growing;
  growing.set();
  Usage before = steadyUsage();
  for (int tries = 1;; ++tries, rounds = done) {
    repeat(rounds);
    const Usage after = steadyUsage();
    for (size_t i = 0; i < Count; ++i) growing[i] = growing[i] && after.amounts[i] > before.amounts[i];
    if (growing.none()) return {};
    if (tries == kTries) return describe(before, after, growing, rounds);
    before = after;
  }
}

} // namespace lavasync::tests::leaks
