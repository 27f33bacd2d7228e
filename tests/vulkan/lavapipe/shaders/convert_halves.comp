#version 460
#extension GL_EXT_shader_16bit_storage : require
#extension GL_EXT_shader_explicit_arithmetic_types_int16 : require
#extension GL_EXT_spirv_intrinsics : require
// Every conversion of a half that needs no shaderFloat16. The rows are those of halves_test.cpp.
layout(local_size_x = 64) in;

struct Row {
  float16_t narrow, stored;
  float wide;
  float unpackedLow, unpackedHigh, loaded, loadedAsDouble, quantized;
  uint packed;
  int truncated;
  uint belowNext;
  float16_t fromInteger;
  uint16_t selected;
};
layout(binding = 0) buffer Rows { Row rows[]; };

spirv_instruction(id = 116) float quantizeToF16(float value);

void main() {
  uint i = gl_GlobalInvocationID.x;
  float wide = rows[i].wide;
  rows[i].unpackedLow = unpackHalf2x16(i).x;
  rows[i].unpackedHigh = unpackHalf2x16(i << 16).y;
  rows[i].loaded = float(rows[i].narrow);
  rows[i].loadedAsDouble = float(double(rows[i].narrow) * 2) / 2;
  rows[i].quantized = quantizeToF16(wide * 1.0001);
  rows[i].packed = packHalf2x16(vec2(wide, 1));
  rows[i].stored = float16_t(wide);

  // The optimizer turns these into operations on halves.
  rows[i].truncated = int(unpackHalf2x16(i).x);
  rows[i].belowNext = uint(unpackHalf2x16(i).x < unpackHalf2x16(i + 1).x);
  rows[i].fromInteger = float16_t(float(i));
  rows[i].selected = wide > 0 ? 0xbc00us : 0x8000us;
}
