#version 450
layout(constant_id = 0) const uint kNovel = 0;
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 1) uniform sampler2D source;
layout(binding = 2, rgba8) uniform image2D target;

void main() {
  results[0] = kNovel;
  imageStore(target, ivec2(1), textureLod(source, vec2(0), 0));
}
