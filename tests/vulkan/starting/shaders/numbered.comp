#version 450
layout(binding = 0) buffer Target { uint target; };

// The tests put other numbers in this one's place.
void main() { target = 0x12345678u; }
