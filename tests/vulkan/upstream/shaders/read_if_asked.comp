#version 450
layout(local_size_x = 4) in;
layout(binding = 0) buffer Result { uint asked; uint index; uint sums[4]; };
layout(binding = 1) uniform Uniforms { uvec4 values[4]; } uniforms;
layout(binding = 2) readonly buffer Storage { uint value; uint rest[]; } storage[2];
void main() {
  const uint lane = gl_LocalInvocationIndex, count = asked, which = index;
  uint sum = 7;
  if (count == 1) sum = uniforms.values[lane].x;
  if (count == 2) sum = storage[which].value;
  if (count == 3) sum = storage[0].value;
  if (count == 4) sum = storage[which].rest.length();
  for (uint i = 0; i < count; ++i) sum += uniforms.values[lane].y * (storage[0].value + storage[which].rest.length()) + sum * i;
  sums[lane] = sum;
}
