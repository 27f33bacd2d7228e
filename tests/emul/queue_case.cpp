#include "queue_case.h"

#include "protocol/queue_state.h"

namespace lavasync::tests {
namespace {

enum Role : uint8_t { Submitter, Thread, Peer };
// Checkpoints. At each, all that the process remembers follows from the place and from what is shared.
enum Place : uint8_t { BeforeBatch = 10, AfterBatch, Lingering, BeforeSleep, BeforeSubmit };

class ModelQueue final : public QueueState::Work {
public:
  explicit ModelQueue(std::vector<ModelBatch> batches) : batches_(std::move(batches)) {}

  void restart(std::span<Actor*> actors) {
    std::ranges::copy(actors, actors_.begin());
    shared.emplace(*this);
  }

  // All that the processes share outside the page. It has no padding, so its bytes are its state.
  struct Shared {
    explicit Shared(Work& work) : state(work) {}
    QueueState state;
    uint64_t begun = 0;
    uint64_t finished = 0;
    uint64_t overtaken = 0;
    uint64_t early = 0;
  };
  std::optional<Shared> shared;

private:
  [[nodiscard]] bool runNextIfReady() noexcept override {
    const ModelBatch& batch = next();
    if (batch.commands || actors_[Submitter]->counter->value() < batch.waitsFor) return false;
    run(*actors_[Submitter], batch);
    return true;
  }
  void runNext() noexcept override {
    Actor& me = *actors_[Thread];
    me.checkpoint(BeforeBatch);
    const ModelBatch& batch = next();
    me.wait(me.counter->aim(batch.waitsFor));
    run(me, batch);
    me.checkpoint(AfterBatch);
  }
  // Spinning only looks at the word again.
  [[nodiscard]] bool linger() noexcept override {
    actors_[Thread]->checkpoint(Lingering);
    return shared->state.phase() != QueueState::Phase::Looking;
  }
  void sleep() noexcept override {
    actors_[Thread]->checkpoint(BeforeSleep);
    actors_[Thread]->sleep(kForever);
  }
  void wake() noexcept override { actors_[Submitter]->wake(Thread + 1); }

  const ModelBatch& next() {
    schedulingPoint();
    return batches_.at(std::min<size_t>(observed(shared->finished), batches_.size() - 1));
  }
  void run(Actor& me, const ModelBatch& batch) {
    const auto number = static_cast<uint64_t>(&batch - batches_.data());
    if (shared->begun++ != number || shared->finished != number) shared->overtaken = 1;
    if (me.counter->value() < batch.waitsFor) shared->early = 1;
    static_cast<void>(me.counter->signal(number + 2));
    schedulingPoint();
    ++shared->finished;
  }

  std::vector<ModelBatch> batches_;
  std::array<Actor*, 3> actors_{};
};

} // namespace

Case queueWith(const std::vector<std::vector<ModelBatch>>& submits, bool stops) {
  std::vector<ModelBatch> all;
  for (const std::vector<ModelBatch>& batches : submits) all.insert(all.end(), batches.begin(), batches.end());
  const auto queue = std::make_shared<ModelQueue>(all);
  const auto submitter = [=](Actor& me) {
    uint64_t place = BeforeSubmit;
    for (const std::vector<ModelBatch>& batches : submits) {
      queue->shared->state.submit(batches.size());
      me.checkpoint(++place);
    }
    if (stops) queue->shared->state.stop();
  };
  const auto peer = [last = all.size() + 1](Actor& me) {
    static_cast<void>(me.counter->signal(1));
    me.wait(me.counter->aim(last));
  };
  return {.prepare = [=](std::span<Actor*> actors) { queue->restart(actors); },
          .processes = {submitter, [=](Actor& /*me*/) { queue->shared->state.serve(); }, peer},
          .memory = [=] { return std::as_bytes(std::span(&*queue->shared, 1)); },
          .verdict =
              [=, count = all.size()](std::span<Actor*> actors, const Page& /*page*/) {
                const ModelQueue::Shared& shared = *queue->shared;
                if (shared.overtaken != 0) return "a batch ran twice or out of turn";
                if (shared.early != 0) return "a batch ran before its wait was met";
                if (shared.finished != count) return "a batch was left behind";
                if (actors[Peer]->result != WaitResult::Met) return "the peer was not woken";
                if (actors[Thread]->returned != stops) return stops ? "the thread did not stop" : "the thread stopped";
                return "";
              }};
}

} // namespace lavasync::tests
