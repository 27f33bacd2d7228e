#include "driver/tracer.h"

#include "base/imports.h"
#include "win32/parker.h"
#include "win32/process.h"

namespace lavasync {
namespace {

using trace::Act;
using trace::Journal;

struct Membership {
  Journal journal;
  uint32_t process = journal.join(identifyProcess(GetCurrentProcess()));
};

// What the payload's value will be, where the signal does not say.
uint64_t valueAfterSignal(Payload& payload) {
  if (payload.rule() == Rule::Fence) return payload.value() | 1U;
  return payload.countsWaits() ? payload.value() + 1 : 1;
}

} // namespace

uint64_t idOf(Payload& payload) { return payload.id(randomNumber); }

std::unique_ptr<Tracer> Tracer::join() {
  const std::wstring section = environmentVariable(trace::kJournalVariable);
  if (section.empty()) return nullptr;
  // Never destroyed: devices may be used while the process exits.
  static const Membership& member = *new Membership{Journal::open(section)};
  auto tracer = std::make_unique<Tracer>(member.journal, member.process);
  tracer->nameTrack(0, narrow(moduleName(nullptr)) + " (pid " + std::to_string(GetCurrentProcessId()) + ")");
  return tracer;
}

uint32_t Tracer::addTrack(std::string_view name) const {
  static constinit std::atomic<uint32_t> next{trace::kFirstQueueTrack};
  const uint32_t track = next++;
  nameTrack(track, name);
  return track;
}

void Tracer::nameTrack(uint32_t track, std::string_view name) const {
  journal_.name(trace::subjectOf(process_, track), name);
}

trace::Record Tracer::now(Act act) const noexcept {
  const Nanoseconds time = steadyNow();
  return {.start = time, .end = time, .process = process_, .track = GetCurrentThreadId(), .act = act};
}

void Tracer::describe(trace::Record& record, Payload& payload, uint64_t value) noexcept {
  record.subject = idOf(payload);
  record.value = value;
  record.ruleOrNone = static_cast<uint8_t>(payload.rule());
}

void Tracer::signal(Payload& payload, const SignalValue& value, uint32_t track) const noexcept {
  trace::Record record = now(Act::Signal);
  if (track != 0) record.track = track;
  describe(record, payload, value ? *value : valueAfterSignal(payload));
  journal_.add(record);
}

void Tracer::sharing(Act act, Payload& payload, HandleType type) const noexcept {
  trace::Record record = now(act);
  describe(record, payload, bit(type));
  journal_.add(record);
}

void Tracer::sharing(Act act, uint64_t memory, HandleType type) const noexcept {
  trace::Record record = now(act);
  record.subject = memory;
  record.value = bit(type);
  journal_.add(record);
}

void Tracer::remark(Act act, std::string_view text) const noexcept {
  trace::Record record = now(act);
  record.setText(text);
  journal_.add(record);
}

void Tracer::appendWords(const void* handle, bool orName, std::string& text) {
  const std::lock_guard guard(lock_);
  const auto found = words_.find(handle);
  if (found == words_.end()) return;
  const Words& words = found->second;
  if (words.labels.empty() && (!orName || words.name.empty())) return;
  if (!text.empty()) text += ", ";
  text += words.labels.empty() ? words.name : words.labels.back();
}

} // namespace lavasync
