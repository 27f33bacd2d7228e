#version 460
#extension GL_EXT_shader_16bit_storage : require
layout(binding = 0) buffer Results {
  vec4 filtered;
  vec4 loaded;
  f16vec4 fetched;
};
layout(binding = 1) uniform sampler2D sampled;
layout(binding = 2, rgba16f) uniform image2D storage;

void main() {
  filtered = textureLod(sampled, vec2(0.5, 0.25), 0);
  fetched = f16vec4(texelFetch(sampled, ivec2(1, 0), 0));
  vec4 texel = imageLoad(storage, ivec2(0, 0));
  loaded = texel;
  imageStore(storage, ivec2(0, 1), -2 * texel);
}
