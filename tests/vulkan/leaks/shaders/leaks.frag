#version 450
layout(constant_id = 0) const uint kNovel = 0;
layout(location = 0) out vec4 colour;

void main() { colour = vec4(1, 1, 1, 1.0 / (kNovel + 1)); }
