#version 450
// Divides one number by another.

layout(binding = 0) writeonly buffer Result { float quotient; };
layout(push_constant) uniform Constants { vec2 numbers; };

void main() {
    quotient = numbers.x / numbers.y;
}
