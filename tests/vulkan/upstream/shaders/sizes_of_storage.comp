#version 450
layout(binding = 0) buffer Result { ivec3 sizes; };
layout(binding = 1, rgba8) uniform image2D image;
layout(binding = 2, rgba8) uniform imageBuffer texels;
void main() { sizes = ivec3(imageSize(image), imageSize(texels)); }
