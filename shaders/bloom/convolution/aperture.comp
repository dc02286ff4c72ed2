#version 450
// How much light each point of the lens's opening lets through.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0, rg32f) uniform writeonly image2DArray opening;
layout(push_constant) uniform Constants {
    // From the centre to a corner, in texels.
    float radius;
    float blades;
    // In radians.
    float rotation;
    float roundness;
    float dust;
    float scratches;
    uint seed;
};

const float PI = 3.14159265;
// Each square of a grid may hold a speck of dust. This many lie along the radius.
const float SQUARES = 11.0;
const float MOST_SCRATCHES = 24.0;

// Four numbers from 0 to 1 that depend only on the seed and on `key`.
vec4 random(uvec2 key) {
    uvec4 bits = uvec4(key.x * 0x9e3779b1u + key.y * 0x85ebca6bu + seed * 0xc2b2ae35u) + uvec4(0u, 1u, 2u, 3u) * 0x27d4eb2fu;
    bits = (bits ^ (bits >> 16)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15)) * 0x846ca68bu;
    return vec4((bits ^ (bits >> 16)) >> 8) / 16777216.0;
}

// An edge that is soft over a texel, given the distance inside it. A hard one would give false rays.
float inside(float distance) {
    return smoothstep(-0.9, 0.9, distance * radius);
}

// Points are in radii from the centre.
float between_blades(vec2 point) {
    float sector = 2.0 * PI / blades, angle = atan(-point.y, point.x) - rotation;
    float from_middle = angle - sector * round(angle / sector);
    float to_straight = cos(0.5 * sector) - length(point) * cos(from_middle);
    return inside(mix(to_straight, 1.0 - length(point), roundness));
}

float past_dust(vec2 point) {
    // A speck can lie anywhere in its square, or the grid would act as a grating. So the nearest four are tried.
    float clear = 1.0;
    for (int nth = 0; nth < 4; nth++) {
        vec2 square = floor(point * SQUARES - 0.5) + vec2(nth & 1, nth >> 1);
        vec4 speck = random(uvec2(ivec2(square)));
        float size = mix(0.08, 0.2, speck.z * speck.z) / SQUARES;
        // A speck fades in, so that the setting can be animated.
        clear *= 1.0 - clamp(8.0 * (dust - speck.w), 0.0, 1.0) * inside(size - distance(point, (square + speck.xy) / SQUARES));
    }
    return clear;
}

float past_scratches(vec2 point) {
    float clear = 1.0, count = scratches * MOST_SCRATCHES;
    for (float nth = 0.0; nth < count; nth++) {
        vec4 scratch = random(uvec2(nth, 0x8000u));
        vec2 along = vec2(cos(PI * scratch.z), sin(PI * scratch.z)), away = point - 1.2 * (scratch.xy - 0.5);
        float half_length = mix(0.15, 0.5, scratch.w);
        float distance = length(away - along * clamp(dot(away, along), -half_length, half_length));
        clear *= 1.0 - 0.6 * min(count - nth, 1.0) * (inside(0.004 - distance) - inside(-0.004 - distance));
    }
    return clear;
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(opening).xy;
    if (any(greaterThanEqual(texel, size))) return;
    vec2 point = (vec2(texel) + 0.5 - 0.5 * vec2(size)) / radius;
    float clear = length(point) < 1.1 ? between_blades(point) * past_dust(point) * past_scratches(point) : 0.0;
    imageStore(opening, ivec3(texel, 0), vec4(clear, 0.0, 0.0, 0.0));
}
