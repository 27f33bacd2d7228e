// Events are put together as text: a full trace has some 400,000, and a tree of them would take seconds.
#include "cli/trace/chrome.h"

#include "version.h"

#include <nlohmann/json.hpp>

namespace lavasync::cli {
namespace {

std::string asString(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string inMicroseconds(Nanoseconds time) {
  return std::to_string(time.count() / 1000) + "." + std::to_string(1000 + time.count() % 1000).substr(1);
}

// Leaves the event open for more members.
void beginEvent(std::string& json, char phase, Track track, const std::string& name) {
  json.append(json.back() == '[' ? "\n" : ",\n").append(R"({"ph":")").append(1, phase);
  json.append(R"(","pid":)").append(std::to_string(track.first));
  json.append(R"(,"tid":)").append(std::to_string(track.second));
  json.append(R"(,"name":)").append(name);
}

void appendName(std::string& json, const char* what, Track track, const std::string& name) {
  beginEvent(json, 'M', track, asString(what));
  json.append(R"(,"args":{"name":)").append(asString(name)).append("}}");
}

void appendSlice(std::string& json, const Slice& slice) {
  beginEvent(json, 'X', slice.track, asString(slice.name));
  json.append(R"(,"cat":")").append(slice.category).append(R"(","ts":)").append(inMicroseconds(slice.start));
  json.append(R"(,"dur":)").append(inMicroseconds(slice.end - slice.start)).append(R"(,"args":{)");
  for (const auto& [key, value] : slice.details) {
    json.append(json.back() == '{' ? "\"" : ",\"").append(key).append("\":").append(asString(value));
  }
  json.append("}}");
}

// It belongs to the slice that holds its time.
void appendEndOfArrow(std::string& json, char phase, size_t id, const Slice& slice) {
  beginEvent(json, phase, slice.track, R"("meets")");
  json.append(R"(,"cat":"arrow","bp":"e","id":)").append(std::to_string(id));
  json.append(R"(,"ts":)").append(inMicroseconds(slice.end - Nanoseconds(1))).append("}");
}

} // namespace

std::string inChromeFormat(const Story& story) {
  std::string json = R"({"displayTimeUnit":"ns","otherData":{"writer":"lavasync )" LAVASYNC_VERSION R"(","dropped":)" +
                     asString(story.dropped) + R"(},"traceEvents":[)";
  for (const auto& [process, name] : story.processes) appendName(json, "process_name", {process, 0}, name);
  for (const auto& [track, name] : story.tracks) appendName(json, "thread_name", track, name);
  for (const Slice& slice : story.slices) appendSlice(json, slice);
  for (size_t id = 0; const auto& [from, to] : story.arrows) {
    appendEndOfArrow(json, 's', ++id, story.slices[from]);
    appendEndOfArrow(json, 'f', id, story.slices[to]);
  }
  return json.append("\n]}\n");
}

} // namespace lavasync::cli
