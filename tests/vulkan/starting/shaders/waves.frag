#version 450
layout(binding = 0) uniform sampler2D source;
layout(location = 0) out vec4 colour;

void main() {
  const vec2 at = gl_FragCoord.xy * 0.037;
  colour = abs(sin(at.xyxy * vec4(1, 2, 3, 5) + at.yxyx * at.x)) * 0.7 + textureLod(source, at, 0) * 0.3;
}
