#version 460
// Samples beyond the right edge, where the address mode decides between the first texel and the last.
layout(binding = 0) buffer Result { vec4 result; };
layout(binding = 1) uniform sampler2D image;

void main() { result = textureLod(image, vec2(1.25, 0.25), 0); }
