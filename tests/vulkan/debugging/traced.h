// A trace of the peers that a test starts, read back from its file.
#pragma once

#include "cli/trace/recording.h"
#include "support/fixture.h"

#include <nlohmann/json.hpp>

namespace lavasync::tests {

class Trace {
public:
  using Json = nlohmann::json;

  explicit Trace(const std::string& text) : all_(Json::parse(text)) {}

  [[nodiscard]] std::string dropped() const { return all_["otherData"]["dropped"]; }
  // Those of that phase whose name starts so.
  [[nodiscard]] std::vector<Json> events(const std::string& phase, const std::string& name = {}) const {
    std::vector<Json> found;
    std::ranges::copy_if(all_["traceEvents"], std::back_inserter(found), [&](const Json& event) {
      return event["ph"] == phase && event["name"].get_ref<const std::string&>().starts_with(name);
    });
    return found;
  }
  [[nodiscard]] std::vector<Json> slices(const std::string& name = {}) const { return events("X", name); }
  // Throws unless there is just one.
  [[nodiscard]] Json slice(const std::string& name) const {
    const std::vector<Json> found = slices(name);
    require(found.size() == 1, std::to_string(found.size()) + " slices are named " + name);
    return found.front();
  }
  [[nodiscard]] std::string trackOf(const Json& event) const {
    for (const Json& name : events("M", "thread_name")) {
      if (sameTrack(name, event)) return name["args"]["name"];
    }
    return {};
  }
  // As "from -> to", by the names of the slices that a viewer joins.
  [[nodiscard]] std::multiset<std::string> arrows() const {
    const std::vector<Json> all = slices();
    const auto around = [&](const Json& end) -> std::string {
      const auto found = std::ranges::find_if(all, [&](const Json& slice) {
        return sameTrack(slice, end) && slice["ts"] < end["ts"] && end["ts"] < endOf(slice);
      });
      return found != all.end() ? found->at("name") : "nothing";
    };
    const std::vector<Json> heads = events("f");
    std::multiset<std::string> found;
    for (size_t i = 0; const Json& tail : events("s")) {
      const Json& head = heads.at(i++);
      require(head["id"] == tail["id"] && tail["ts"] <= head["ts"], "an arrow runs backwards");
      found.insert(around(tail) + " -> " + around(head));
    }
    return found;
  }

  static double endOf(const Json& slice) { return slice["ts"].get<double>() + slice["dur"].get<double>(); }

private:
  static bool sameTrack(const Json& one, const Json& other) {
    return one["pid"] == other["pid"] && one["tid"] == other["tid"];
  }

  Json all_;
};

class Traced : public testing::Test {
protected:
  ~Traced() override { DeleteFileW(file.c_str()); }
  Trace trace() {
    recording.save();
    return Trace(cli::readFile(file));
  }

  cli::Path file = std::filesystem::temp_directory_path() / Name::unique().get();
  cli::Recording recording{file};
};

} // namespace lavasync::tests
