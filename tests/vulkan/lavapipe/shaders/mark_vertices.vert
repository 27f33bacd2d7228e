#version 460
// Marks the word of each vertex. Vertices 0 to 2 cover the target.
layout(binding = 0) buffer Marks { uint marks[]; };
layout(push_constant) uniform Constants { uint mark; };
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint first;
layout(location = 1, xfb_buffer = 1, xfb_offset = 0) out uint second;

void main() {
  marks[gl_VertexIndex] = mark + gl_DrawID;
  first = 10 + gl_VertexIndex;
  second = 20 + gl_VertexIndex;
  gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
  gl_PointSize = 1;
}
