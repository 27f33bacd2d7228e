#version 460
layout(isolines) in;

void main() {}
