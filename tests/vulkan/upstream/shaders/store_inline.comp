#version 450
layout(binding = 0) buffer Result { uint stored; };
layout(binding = 5) uniform Inline { uint value; };
void main() { stored = value; }
