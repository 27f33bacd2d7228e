#version 450
// A lava lamp. Every pixel depends on the frame's number, so a stale or torn frame cannot pass for the right one.
layout(push_constant) uniform Frame { uint number; uint width; uint height; uint palette; };
layout(location = 0) out vec4 colour;

void main() {
  vec2 at = (2 * gl_FragCoord.xy - vec2(width, height)) / height;
  float time = 0.11 * number + 2.0 * palette;
  float heat = 0;
  for (int i = 1; i <= 6; ++i) {
    vec2 centre = vec2(1.3 * sin(0.9 * i + time * (0.3 + 0.11 * i)), 0.65 * cos(2.3 * i + time * (1.1 - 0.09 * i)));
    heat += (0.03 + 0.012 * i) / (dot(at - centre, at - centre) + 0.001);
  }
  const vec3 glows[] = {vec3(1.0, 0.25, 0.05), vec3(0.1, 0.75, 0.45), vec3(0.45, 0.3, 1.0)};
  vec3 glow = glows[palette];
  vec3 lava = mix(glow, vec3(1, 0.95, 0.7), smoothstep(1.0, 5.0, heat));
  colour = vec4(mix(0.04 + 0.35 * heat * glow, lava, smoothstep(0.95, 1.05, heat)), number / 255.0);
}
