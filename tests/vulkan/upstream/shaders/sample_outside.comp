#version 450
layout(binding = 0) buffer Result { uint colour; };
layout(binding = 1) uniform sampler2D image;
void main() { colour = packUnorm4x8(textureLod(image, vec2(5), 0)); }
