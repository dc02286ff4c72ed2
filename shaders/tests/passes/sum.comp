#version 450
// Adds the first words of a uniform buffer and of two storage buffers.

layout(binding = 0) uniform First { uint first; };
layout(binding = 1) readonly buffer Other { uint word; } others[2];
layout(binding = 2) writeonly buffer Sum { uint sum; };

void main() {
    sum = first + others[0].word + others[1].word;
}
