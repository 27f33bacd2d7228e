#version 460
// As combined_sampler.comp, with the sampler in a set of its own.
layout(binding = 0) buffer Result { vec4 result; };
layout(binding = 1) uniform texture2D image;
layout(set = 1, binding = 3) uniform sampler embedded;

void main() { result = textureLod(sampler2D(image, embedded), vec2(1.25, 0.25), 0); }
