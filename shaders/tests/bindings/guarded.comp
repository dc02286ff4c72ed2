#version 450
// Copies a word. Its constant decides whether it writes to the source too, and how.

layout(constant_id = 0) const uint MODE = 0u;

layout(binding = 0) buffer Source { uint source; };
layout(binding = 1) buffer Result { uint result; };
layout(binding = 7) uniform sampler2D never_used;
layout(push_constant) uniform Constants { uint wanted; };

void count() {
    atomicAdd(source, 1u);
}

void main() {
    result = source;
    if (MODE == 1u) source = 0u;
    if (MODE == 2u) count();
    if (MODE == 3u && wanted != 0u) source = 0u;
}
