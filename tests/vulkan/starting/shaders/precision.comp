#version 450
layout(local_size_x = 64) in;
layout(binding = 0) buffer Rows { float rows[][12]; };

void main() {
  const uint i = gl_GlobalInvocationID.x;
  const float x = rows[i][0];
  const float y = rows[i][1];
  rows[i][2] = y / x;
  rows[i][3] = inversesqrt(x);
  rows[i][4] = sqrt(x);
  rows[i][5] = exp(y);
  rows[i][6] = exp2(y);
  rows[i][7] = log2(x);
  rows[i][8] = sin(y);
  rows[i][9] = cos(y);
  rows[i][10] = floor(y * 64) + ceil(y * 64) + trunc(y * 64) + roundEven(y * 64) + float(roundEven(double(y * 64)));
  rows[i][11] = float(packUnorm4x8(vec4(fract(x), 0, 0, 0)));
}
