#include "cli/inspect/deadlock.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

struct Node {
  Link link;
  // For each holder that could end the wait, the waits that hold it up.
  std::vector<std::vector<size_t>> suppliers;
  bool stuck = true;
  bool visited = false;
};

void findSuppliers(Node& node, const std::vector<Node>& nodes) {
  Link& link = node.link;
  const auto promises = [&](const Snapshot::Holding& holder) {
    return holder.pending != 0 && holder.promised >= link.wait.wanted;
  };
  if (link.payload->unlistedPending != 0) return;
  link.promised = std::ranges::any_of(link.payload->holders, promises);
  for (const Snapshot::Holding& holder : link.payload->holders) {
    if (link.promised ? !promises(holder) : holder.process == link.wait.process) continue;
    if (link.payload->mutexHolder != 0 && holder.process != link.payload->mutexHolder) continue;
    std::vector<size_t>& blockers = node.suppliers.emplace_back();
    for (size_t other = 0; other < nodes.size(); ++other) {
      const Snapshot::Waiting& wait = nodes[other].link.wait;
      if (wait.process == holder.process && (!link.promised || wait.role == holder.queue)) blockers.push_back(other);
    }
  }
}

} // namespace

std::vector<Cycle> findCycles(std::span<const Snapshot> payloads) {
  std::vector<Node> nodes;
  for (const Snapshot& payload : payloads) {
    for (const Snapshot::Waiting& wait : payload.waiters) {
      // A wait for any of several may end through a payload that is not shared, and so not seen here.
      if (wait.role != kHostWaitsForAny) nodes.push_back({{&payload, wait}});
    }
  }
  for (Node& node : nodes) findSuppliers(node, nodes);

  // A wait is stuck only if everyone who could end it is.
  const auto stuck = [&](size_t index) { return nodes[index].stuck; };
  const auto heldUp = [&](const std::vector<size_t>& blockers) { return std::ranges::any_of(blockers, stuck); };
  for (bool changed = true; changed;) {
    changed = false;
    for (Node& node : nodes) {
      if (node.stuck && (node.suppliers.empty() || !std::ranges::all_of(node.suppliers, heldUp))) {
        node.stuck = false;
        changed = true;
      }
    }
  }

  std::vector<Cycle> cycles;
  for (size_t start = 0; start < nodes.size(); ++start) {
    std::vector<size_t> path;
    size_t at = start;
    for (; nodes[at].stuck && !nodes[at].visited; at = *std::ranges::find_if(nodes[at].suppliers.front(), stuck)) {
      nodes[at].visited = true;
      path.push_back(at);
    }
    Cycle cycle;
    for (auto step = std::ranges::find(path, at); step != path.end(); ++step) cycle.push_back(nodes[*step].link);
    if (!cycle.empty()) cycles.push_back(cycle);
  }
  return cycles;
}

} // namespace lavasync::cli
