#version 450
layout(constant_id = 0) const uint kNovel = 0;

void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 1.0 / (kNovel + 2), 1); }
