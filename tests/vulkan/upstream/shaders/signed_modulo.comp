#version 450
layout(local_size_x = 8) in;
layout(binding = 0) buffer Cases { ivec4 cases[]; };
void main() {
  const uint i = gl_GlobalInvocationID.x;
  cases[i].z = cases[i].x % cases[i].y;
}
