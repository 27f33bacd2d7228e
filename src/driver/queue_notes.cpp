#include "driver/queue_notes.h"

#include <algorithm>
#include <utility>

namespace lavasync {

using trace::Act;

QueueNotes::QueueNotes(Tracer* tracer, const Shaker* shaker, VkQueue handle, QueueNumber number,
                       const std::string& name, Payload& progress)
    : tracer_(tracer), shaker_(shaker), handle_(handle), number_(number), progress_(progress) {
  if (tracer_ == nullptr) return;
  track_ = tracer_->addTrack(name);
  tracer_->journal().name(idOf(progress_), name);
}

void QueueNotes::rename(std::string_view name) const {
  if (tracer_ == nullptr) return;
  tracer_->nameTrack(track_, name);
  tracer_->journal().name(idOf(progress_), name);
}

trace::Record QueueNotes::recordOf(const Batch& batch, Act act) const noexcept {
  trace::Record record = tracer_->now(act);
  if (act != Act::Submit) record.track = track_;
  Tracer::describe(record, progress_, batch.serial());
  record.setText(batch.notes.words);
  return record;
}

void QueueNotes::submitted(Batch& batch) noexcept {
  if (shaker_ != nullptr) {
    batch.notes.submitted = steadyNow();
    batch.notes.hold = batch.commands().empty() ? Nanoseconds(0) : shaker_->holdFor(number_, ++withCommands_);
  }
  if (tracer_ == nullptr) return;
  try {
    batch.notes.words.clear();
    tracer_->appendWords(handle_, false, batch.notes.words);
    for (VkCommandBuffer commands : batch.commands()) tracer_->appendWords(commands, true, batch.notes.words);
  } catch (const std::bad_alloc&) {
    batch.notes.words.clear();
  }
  tracer_->journal().add(recordOf(batch, Act::Submit));
}

void QueueNotes::holdBack(const Batch& batch, Parker& parker, const std::function<bool()>& released) noexcept {
  if (batch.notes.hold == Nanoseconds(0)) return;
  const Nanoseconds until = std::max(batch.notes.submitted, unblocked_) + batch.notes.hold;
  const Nanoseconds start = steadyNow();
  if (start >= until || released()) return;
  shaker_->hold(parker, until, released);
  if (tracer_ == nullptr) return;
  trace::Record record = recordOf(batch, Act::Held);
  record.start = start;
  record.value = batch.notes.hold.count();
  tracer_->journal().add(record);
}

void QueueNotes::beginCommands(const Batch& batch) noexcept {
  if (tracer_ == nullptr) return;
  const trace::Record record = recordOf(batch, Act::Batch);
  began_ = record.start;
  place_ = tracer_->journal().post(record);
}

void QueueNotes::finished(const Batch& batch, bool ran) noexcept {
  if (tracer_ == nullptr) return;
  trace::Record record = recordOf(batch, Act::Batch);
  record.start = began_.value_or(record.end);
  record.outcome = ran ? trace::Outcome::Done : trace::Outcome::Unmet;
  tracer_->journal().add(record);
  if (std::exchange(began_, std::nullopt)) tracer_->journal().withdraw(place_);
  if (ran) batch.forEachSignal([&](Payload& payload, SignalValue value) { tracer_->signal(payload, value, track_); });
}

} // namespace lavasync
