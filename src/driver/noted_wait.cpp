#include "driver/noted_wait.h"

#include <algorithm>

namespace lavasync {

void NotedWait::begin(const char* who, uint32_t track) noexcept {
  Notes& notes = *notes_;
  const Tracer* tracer = notes.device.tracer();
  const Shaker* shaker = notes.device.shaker();
  const bool met = poll(wait_);
  notes.blocks = !met && !notes.polls;
  if (tracer != nullptr && (met || notes.blocks)) {
    notes.record = tracer->now(trace::Act::Wait);
    notes.record.setText(who);
    if (track != 0) notes.record.track = track;
  }
  if (met) return;
  if (shaker != nullptr && notes.blocks) shaker->beginWait(wait_);
  for (const Target& target : wait_.targets) {
    if (target.met) continue;
    if (shaker != nullptr && notes.polls) shaker->look(*target.payload);
    if (tracer == nullptr || notes.polls || notes.posted == notes.places.size()) continue;
    Tracer::describe(notes.record, *target.payload, target.wanted);
    notes.places.at(notes.posted++) = tracer->journal().post(notes.record);
  }
}

// Polls that fail are left out of the trace, as a loop of them would push all else out.
void NotedWait::end() noexcept {
  Notes& notes = *notes_;
  if (notes.blocks && notes.device.shaker() != nullptr) notes.device.shaker()->endWait(wait_);
  if (notes.record.act != trace::Act::Wait) return;
  const trace::Journal& journal = notes.device.tracer()->journal();
  if (notes.blocks) notes.record.end = steadyNow();
  const bool oneSufficed = wait_.any && std::ranges::any_of(wait_.targets, &Target::met);
  for (const Target& target : wait_.targets) {
    if (oneSufficed && !target.met) continue;
    Tracer::describe(notes.record, *target.payload, target.wanted);
    notes.record.outcome = target.met ? trace::Outcome::Done : trace::Outcome::Unmet;
    journal.add(notes.record);
  }
  for (const size_t place : std::span(notes.places).first(notes.posted)) journal.withdraw(place);
}

} // namespace lavasync
