#version 450
layout(push_constant) uniform Pushed { uint opaque; }; // A bit for each sample.
layout(location = 0) out vec4 colour;
void main() { colour = vec4(1, 0, 0, (opaque >> gl_SampleID) & 1); }
