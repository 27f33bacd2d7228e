#version 460
layout(binding = 0) buffer Copies { vec2 copies[]; };
layout(location = 0) in float first;
layout(location = 1) in vec4 second;

void main() {
  copies[gl_VertexIndex] = vec2(first, second.x + second.y + second.z);
  gl_PointSize = 1;
}
