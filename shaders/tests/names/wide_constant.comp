#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
// Writes the high word of a 64-bit constant, plus one of 16 bits and one of 32.

layout(constant_id = 3) const uint64_t WIDE = 0ul;
layout(constant_id = 4) const uint16_t NARROW = 0us;
layout(constant_id = 5) const uint PLAIN = 0u;
layout(binding = 0) writeonly buffer Result { uint result; };

void main() {
    uint64_t wide = WIDE;
    uint16_t narrow = NARROW;
    result = uint(wide >> 32) + uint(narrow) + PLAIN;
}
