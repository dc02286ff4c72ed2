#version 450
// Adds the first and the last word of its push constants, which are 192 bytes unless the constant says otherwise.

layout(constant_id = 0) const int WORDS = 48;

layout(binding = 0) buffer Result { uint result; };
layout(push_constant) uniform Constants { uint words[WORDS]; };

void main() {
    result = words[0] + words[WORDS - 1];
}
