#version 450
// Half of the target, in steep perspective. Each output is the same at every vertex.
layout(location = 0) out float atSample;
layout(location = 1) out float atCentroid;
layout(location = 2) out float anywhere;
void main() {
  const float w[] = {1, 16, 64};
  gl_Position = vec4(gl_VertexIndex == 1 ? 1 : -1, gl_VertexIndex == 2 ? 1 : -1, 0, 1) * w[gl_VertexIndex];
  atSample = atCentroid = anywhere = 0.4;
}
