#version 450
#extension GL_EXT_buffer_reference : require
// Adds the words at two addresses, and writes the sum to a third. A buffer holds the first address.

layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
layout(binding = 0) readonly buffer Table { Word first; };
layout(push_constant) uniform Constants { Word second; Word sum; };

void main() {
    sum.word = first.word + second.word;
}
