#version 460
// How open each point is to its surroundings, judged by the depths around it. TAA averages the noise.
#include "common.glsl"

layout(binding = 1) uniform sampler2D depths;
layout(binding = 2) uniform sampler2D normals;

layout(location = 0) in vec2 uv;
layout(location = 0) out float openness;

const int TAPS = 10;
const float RADIUS = 1.2;

vec3 seen_at(vec2 at) {
    // The position must be that of the very pixel whose depth is read.
    vec2 pixel = clamp(floor(at * frame.size), vec2(0.0), frame.size - 1.0);
    return position_at((pixel + 0.5) / frame.size, ahead_of(texelFetch(depths, ivec2(pixel), 0).x));
}

void main() {
    vec3 position = seen_at(uv), luck = dice(gl_FragCoord.xy);
    vec3 normal = texelFetch(normals, ivec2(uv * frame.size), 0).xyz;
    vec2 reach = RADIUS / to_view(position).z * vec2(frame.size.y / frame.size.x, 1.0);
    float blocked = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        float angle = 2.4 * float(tap) + 2.0 * PI * luck.x;
        vec3 offset = seen_at(uv + reach * vec2(cos(angle), sin(angle)) * (float(tap) + luck.y) / TAPS) - position;
        float apart = length(offset) + 0.01;
        blocked += max(dot(normal, offset) / apart - 0.12, 0.0) * (1.0 - smoothstep(RADIUS, 2.0 * RADIUS, apart));
    }
    openness = max(1.0 - 2.6 * blocked / TAPS, 0.0);
}
