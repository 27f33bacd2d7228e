#version 460
layout(local_size_x = 2) in;
layout(binding = 0) buffer Marks { uint marks[]; };
layout(push_constant) uniform Constants { uint mark; };

void main() { marks[gl_GlobalInvocationID.x] = mark; }
