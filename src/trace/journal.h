// The section that `lavasync run --trace` makes, and into which every traced process writes its events.
//
// It outlives the writers, so a crash or a kill loses nothing. It has no lock. Any process can write anything into it,
// so each record has a seal, and a reader takes only those whose seal fits.
#pragma once

#include "base/section.h"
#include "protocol/payload.h"

#include <vector>

namespace lavasync::trace {

// Names the section, for all that `run` starts.
constexpr const wchar_t* kJournalVariable = L"LAVASYNC_TRACE_JOURNAL";

// The last is for Journal::name().
enum class Act : uint8_t { Submit, Held, Batch, Wait, Signal, Export, Import, Label, Loss, Name };
enum class Outcome : uint8_t { Done, Unmet, Unended };

struct Record {
  uint64_t seal = 0;
  Nanoseconds start{0}; // By steadyNow(), which all processes share.
  Nanoseconds end{0};
  uint64_t subject = 0; // A payload's id. Of a submit or a batch, that of its queue's progress.
  uint64_t value = 0;
  uint32_t process = 0; // Counts from 1, as ids are reused.
  uint32_t track = 0;   // A thread's id, or kFirstQueueTrack and up.
  Act act = Act::Submit;
  Outcome outcome = Outcome::Done;
  uint8_t ruleOrNone = UINT8_MAX; // Memory has none.
  std::array<char, 77> characters{};

  // Keeps as much as fits.
  void setText(std::string_view text) { text.copy(characters.data(), characters.size()); }
  [[nodiscard]] bool has(Rule rule) const { return ruleOrNone == static_cast<uint8_t>(rule); }
  // It may be any bytes.
  [[nodiscard]] std::string text() const;
};
static_assert(sizeof(Record) == 128);

constexpr uint32_t kFirstQueueTrack = 1U << 30U;
// The subject under which a track is named. Track 0 stands for the process.
constexpr uint64_t subjectOf(uint32_t process, uint32_t track) {
  return ((uint64_t{process} << 32U) | track) * 0xd6e8feb86659fd93;
}

class Journal {
public:
  static constexpr size_t kEvents = 1U << 17U;
  static constexpr size_t kOpen = 4096;
  static constexpr size_t kProcesses = 4096;

  // Both throw Failure.
  static Journal create(const std::wstring& name);
  static Journal open(const std::wstring& name);

  // Writing. Each is a few stores, and none waits.
  [[nodiscard]] uint32_t join(ProcessId process) const noexcept;
  void add(Record record) const noexcept;
  // Shows an event that has begun until withdraw(), in case it never ends. Returns its place.
  [[nodiscard]] size_t post(Record record) const noexcept;
  void withdraw(size_t place) const noexcept;
  void name(uint64_t subject, std::string_view text) const noexcept;

  // Reading, while others write.
  struct Contents {
    std::vector<Record> events; // On each track in order, with the unended last.
    std::vector<Record> names;
    uint64_t overwritten = 0;
    uint64_t unposted = 0; // Events that found no place while they lasted.
  };
  [[nodiscard]] Contents read() const;
  [[nodiscard]] uint32_t joined() const;
  [[nodiscard]] ProcessId processAt(uint32_t number) const;

private:
  struct Layout;
  explicit Journal(Section section) : section_(std::move(section)), bytes_(section_.bytes()) {}
  [[nodiscard]] Layout& layout() const { return *reinterpret_cast<Layout*>(bytes_); }

  Section section_;
  std::byte* bytes_;
};

} // namespace lavasync::trace
