// Linked with copies of the protocol that have a fault put in, to show that the exploration finds each.
#include "cases.h"
#include "mutex_case.h"
#include "queue_case.h"

#include <gtest/gtest.h>

namespace lavasync::tests {

TEST(Mutant, WithoutTheRecheckAWakeUpIsLost) {
  const Findings findings = explore(twoSignallersAndTwoWaiters(false, {}));
  EXPECT_TRUE(findings.fault.starts_with("a wake-up was lost")) << findings.fault;
}

TEST(Mutant, ASubmitterThatLooksBeforeItAddsLeavesABatchBehind) {
  const Findings findings = explore(queueWith({{{.commands = true}}}, false));
  EXPECT_TRUE(findings.fault.starts_with("a batch was left behind")) << findings.fault;
}

TEST(Mutant, AKeyedMutexThatCountsNoReleasesIsTakenWithAStaleKey) {
  Case what = threeTakers(false, {});
  what.verdict = [all = what.verdict](std::span<Actor*> actors, const Page& page) {
    const std::string fault = all(actors, page);
    return fault.starts_with("it was taken with the wrong key") ? fault : "";
  };
  EXPECT_NE(explore(what).fault, "");
}

TEST(Mutant, ASubmitterThatIgnoresAWorkingThreadOvertakesIt) {
  Case what = queueWith({{{.waitsFor = 1}}, {{}}}, true);
  what.verdict = [all = what.verdict](std::span<Actor*> actors, const Page& page) {
    const std::string fault = all(actors, page);
    return fault.ends_with("out of turn") ? fault : "";
  };
  EXPECT_NE(explore(what).fault, "");
}

} // namespace lavasync::tests
