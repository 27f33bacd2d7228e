#version 450
// An edge-keeping blur with a tone curve. Each pipeline specialises it.
layout(constant_id = 0) const int kind = 0;
layout(binding = 0, rgba8) readonly uniform image2D source;

vec4 filtered(ivec2 at) {
  const vec3 centre = imageLoad(source, at).rgb;
  vec4 sum = vec4(0);
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) {
      const vec3 texel = imageLoad(source, clamp(at + ivec2(x, y), ivec2(0), imageSize(source) - 1)).rgb;
      sum += vec4(texel, 1) * exp(-distance(texel, centre) * float(kind + 1) - float(x * x + y * y) * 0.3);
    }
  }
  return vec4(pow(sum.rgb / sum.w, vec3(0.6 + 0.05 * float(kind))), 1);
}

#ifdef GL_COMPUTE_SHADER
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 1, rgba8) writeonly uniform image2D target;
void main() { imageStore(target, ivec2(gl_GlobalInvocationID), filtered(ivec2(gl_GlobalInvocationID))); }
#else
layout(location = 0) out vec4 colour;
void main() { colour = filtered(ivec2(gl_FragCoord)); }
#endif
