#include "trace/journal.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace lavasync::trace {
namespace {

constexpr uint64_t kJournalVersion = 1;
constexpr size_t kNames = 16384;
constexpr size_t kProbes = 64;

// Never 0. With the event's number in it, one from an earlier lap does not pass.
uint64_t sealOf(const Record& record, uint64_t number) {
  std::array<uint64_t, sizeof record / 8> words{};
  std::memcpy(words.data(), &record, sizeof record);
  words[0] = number;
  uint64_t seal = 0;
  for (const uint64_t word : words) seal = std::rotl(seal ^ word, 29) * 0x9e3779b97f4a7c15 + 1;
  return seal | 1U;
}

void write(Record& place, Record record, uint64_t number) {
  record.seal = sealOf(record, number);
  place = record;
}

void keepIfWhole(const Record& place, uint64_t number, std::vector<Record>& kept) {
  const Record copy = place;
  std::atomic_thread_fence(std::memory_order_acquire);
  if (copy.seal != 0 && copy.seal == sealOf(copy, number) && copy.act <= Act::Name) kept.push_back(copy);
}

} // namespace

struct Journal::Layout {
  Word version;
  Word joined;
  Word unposted;
  Word added;
  alignas(64) std::array<Word, kProcesses> processes;
  std::array<Word, kOpen> taken;
  std::array<Word, kNames> named; // The subject of each name.
  std::array<Record, kOpen> open;
  std::array<Record, kNames> names;
  std::array<Record, kEvents> events; // A ring.
};

std::string Record::text() const { return {characters.begin(), std::ranges::find(characters, '\0')}; }

Journal Journal::create(const std::wstring& name) {
  std::optional<Section> section = Section::create(sizeof(Layout), name, nullptr);
  if (!section) throw Failure(Cause::BadRequest, "the name of the trace's section is taken");
  Journal journal(std::move(*section));
  journal.layout().version.store(kJournalVersion);
  return journal;
}

Journal Journal::open(const std::wstring& name) {
  Journal journal(Section::open(name, Section::Access::WriteIfAllowed));
  if (!journal.section_.writable() || journal.section_.size() < sizeof(Layout) ||
      journal.layout().version.load() != kJournalVersion) {
    throw Failure(Cause::BadHandle, "its section is read-only, or another release's");
  }
  return journal;
}

uint32_t Journal::join(ProcessId process) const noexcept {
  const auto number = static_cast<uint32_t>(layout().joined.add(1) + 1);
  layout().processes[number % kProcesses].store(process);
  return number;
}

void Journal::add(Record record) const noexcept {
  const uint64_t number = layout().added.add(1);
  write(layout().events[number % kEvents], record, number);
}

size_t Journal::post(Record record) const noexcept {
  record.outcome = Outcome::Unended;
  const size_t first = subjectOf(record.process, record.track) >> 32U;
  for (size_t probe = first; probe < first + kProbes; ++probe) {
    const size_t place = probe % kOpen;
    if (layout().taken[place].load() != 0 || !layout().taken[place].replace(0, 1)) continue;
    write(layout().open[place], record, 0);
    return place;
  }
  layout().unposted.add(1);
  return kOpen;
}

void Journal::withdraw(size_t place) const noexcept {
  if (place >= kOpen) return;
  layout().open[place].seal = 0;
  layout().taken[place].store(0);
}

// Where its neighbourhood is full, a name takes another's place.
void Journal::name(uint64_t subject, std::string_view text) const noexcept {
  Record record{.subject = subject, .act = Act::Name};
  record.setText(text);
  size_t place = (subject >> 32U) % kNames;
  for (size_t probe = 0; probe < kProbes; ++probe, place = (place + 1) % kNames) {
    Word& owner = layout().named[place];
    if (owner.replace(0, subject) || owner.load() == subject) break;
  }
  write(layout().names[place], record, 0);
}

Journal::Contents Journal::read() const {
  Contents contents{.unposted = layout().unposted.load()};
  // An event that ends meanwhile is found in the ring, which is read second.
  std::vector<Record> open;
  for (const Record& record : layout().open) keepIfWhole(record, 0, open);
  const uint64_t added = layout().added.load();
  contents.overwritten = added - std::min<uint64_t>(added, kEvents);
  for (uint64_t number = contents.overwritten; number < added; ++number) {
    keepIfWhole(layout().events[number % kEvents], number, contents.events);
  }
  const auto key = [](const Record& record) {
    return std::tie(record.process, record.track, record.start, record.act);
  };
  std::ranges::sort(open, {}, key);
  for (const Record& event : contents.events) {
    for (Record& same : std::ranges::equal_range(open, key(event), {}, key)) same.seal = 0;
  }
  std::ranges::copy_if(open, std::back_inserter(contents.events), &Record::seal);
  for (const Record& record : layout().names) keepIfWhole(record, 0, contents.names);
  return contents;
}

uint32_t Journal::joined() const { return static_cast<uint32_t>(layout().joined.load()); }

ProcessId Journal::processAt(uint32_t number) const { return layout().processes[number % kProcesses].load(); }

} // namespace lavasync::trace
