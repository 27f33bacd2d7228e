#version 450
layout(binding = 0) buffer Counter { uint step; uint sum; };
void main() { atomicAdd(sum, step); }
