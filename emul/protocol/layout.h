// The bytes of a shared payload, the same for 32- and 64-bit processes.
//
// Any process that maps them can write anything at any time. So there is no lock here, and no field is ever used as a
// pointer, nor as an index or size without a bound. Any change to a field or to its meaning needs a new kLayoutVersion.
// A new kind does not, as a release refuses the kinds that it does not know.
#pragma once

#include "protocol/word.h"

#include <array>
#include <cstddef>

namespace lavasync {

constexpr uint64_t kMagic = 0x636e79736176616c; // "lavasync"
constexpr uint64_t kLayoutVersion = 1;

// What the exporter made.
enum class Kind : uint8_t { Binary = 1, Timeline, D3d12Binary, Fence, Memory, Texture };
constexpr bool holdsMemory(Kind kind) { return kind == Kind::Memory || kind == Kind::Texture; }

enum class HandleType : uint8_t { Opaque = 1, Kmt = 2, D3d12 = 4 };
using HandleTypes = uint32_t;
constexpr HandleTypes bit(HandleType type) { return static_cast<HandleTypes>(type); }

// The process id above a hash of the process's creation time, so that a reused id is another process. Never 0.
using ProcessId = uint64_t;
constexpr uint32_t pidOf(ProcessId process) { return static_cast<uint32_t>(process >> 32U); }

struct alignas(64) Header {
  Word magic; // Written last. It and the version keep their places in every layout.
  Word version;
  Word kind;
  Word handleTypes;
  Word kmtNumber;
  Word id;         // Random; tells payloads apart in reports.
  Word memorySize; // Memory and textures: the bytes that are shared.
  Word owner;      // Memory only: the exporting process, or 0 once it has freed the memory.
};

// All that a hand-off touches, in one cache line. keyed_mutex.h says what a texture keeps here.
struct alignas(64) Counters {
  Word value;    // Timeline: its value. Binary: signals done. Fence: odd while signalled.
  Word claimed;  // Binary: waits submitted. The n-th is met when value reaches n.
  Word taken;    // Binary: the last wait that is known to own a signal.
  Word sleepers; // Bit i: waiter i needs a wake-up.
  Word rewinds;  // How often the value has gone back.
};

struct Waiter {
  Word process; // 0 while the slot is free.
  Word token;   // Names the event that wakes it.
  Word wanted;
  Word role; // The waiting queue's Holder::queue, or one of the two below.
};
constexpr uint64_t kHostWaitsForAll = 0;
constexpr uint64_t kHostWaitsForAny = 1;
using WaiterTable = std::array<Waiter, 64>;

// One queue's use of the payload. A device that holds it lists its first queue, whether that uses it or not.
struct alignas(64) Holder {
  Word process; // 0 while the slot is free.
  Word queue;   // Random; names the queue across payloads.
  Word references;
  Word pending;  // Signals submitted that have not run.
  Word promised; // The highest value among them.
  Word claims;   // Binary waits submitted that have not ended.
  Word floor;    // None of those has a lower number.
};

struct alignas(64) Accounts {
  Word holdersUsed; // No later slot has ever been taken.
  Word debt;        // The highest value that was promised and will never come.
  Word debtor;
  Word named; // The label is the section's name, and no debug name replaces it.
};

struct Page {
  Header header;
  Counters counters;
  std::array<Word, 8> peaks; // The value before each of the latest rewinds.
  Accounts accounts;
  std::array<Word, 32> label; // UTF-16, for reports.
  WaiterTable waiters;
  Holder crowd; // Stands for every holder that found no slot.
  std::array<Holder, 87> holders;
};

// Between a texture's page and its memory.
struct alignas(4096) TextureFacts {
  std::array<Word, 8> shape; // Of the image that it was made for.
  Word descriptionSize;      // 0 until Direct3D has described it.
  std::array<Word, 32> description;
};

static_assert(sizeof(Page) == 8192 && offsetof(Page, counters) == 64 && offsetof(Page, waiters) == 512);

} // namespace lavasync
