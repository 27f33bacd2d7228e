#version 450
layout(location = 0) out vec4 colours[3];
void main() { colours = vec4[](vec4(0x11 / 255.0), vec4(0x22 / 255.0), vec4(0x33 / 255.0)); }
