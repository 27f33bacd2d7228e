#version 450
layout(push_constant) uniform Pushed { layout(offset = 16) uint pushed; };
layout(binding = 0) buffer Result { uint stored; };
void main() { stored = pushed; }
