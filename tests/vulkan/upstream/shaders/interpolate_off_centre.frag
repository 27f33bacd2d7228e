#version 450
layout(location = 0) sample in float atSample;
layout(location = 1) centroid in float atCentroid;
layout(location = 2) in float anywhere;
layout(location = 0) out vec4 colour;
void main() {
  colour = vec4(atSample, atCentroid, interpolateAtOffset(anywhere, vec2(-0.25)), interpolateAtSample(anywhere, 0));
}
