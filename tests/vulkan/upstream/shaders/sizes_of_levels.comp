#version 450
layout(local_size_x = 8) in;
layout(binding = 0) buffer Result { ivec2 sizes[]; };
layout(binding = 1) uniform sampler2D image;
void main() { sizes[gl_LocalInvocationIndex] = textureSize(image, int(gl_LocalInvocationIndex)); }
