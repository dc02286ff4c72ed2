#version 450
// One face of one mip: the light that a GGX lobe gathers, seen head-on. At an alpha of 1 that is the cosine lobe
// of a matte surface.

#extension GL_GOOGLE_include_directive : require
#include "directions.glsl"

layout(binding = 0) uniform samplerCube source;
layout(push_constant) uniform Constants {
    uint face;
    float alpha;
    uint samples; // 0 to weigh every texel of a small mip instead
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const int SMALL_SIDE = 16;

float distribution(float cosine2) {
    float alpha2 = alpha * alpha, lobe = 1.0 - cosine2 + cosine2 * alpha2;
    return 2.0 * alpha2 / (TURN * lobe * lobe);
}

// For wide lobes, in which any set of samples would show a sun as so many spots.
vec4 from_every_texel(vec3 normal, float side) {
    float mip = log2(side / float(SMALL_SIDE));
    vec4 sum = vec4(0.0);
    for (int texel = 0; texel < 6 * SMALL_SIDE * SMALL_SIDE; texel++) {
        vec2 point = (vec2(texel % SMALL_SIDE, texel / SMALL_SIDE % SMALL_SIDE) + 0.5) * (2.0 / float(SMALL_SIDE)) - 1.0;
        vec3 direction = on_face(uint(texel / (SMALL_SIDE * SMALL_SIDE)), point);
        float nearness = inversesqrt(dot(direction, direction)), cosine = dot(direction, normal) * nearness;
        if (cosine <= 0.0) continue;
        // A texel's solid angle falls with the cube of its distance.
        float weight = cosine * distribution(0.5 + 0.5 * cosine) * nearness * nearness * nearness;
        sum += vec4(textureLod(source, direction, mip).rgb, 1.0) * weight;
    }
    return sum;
}

// A spiral of samples as dense as the lobe, each from the mip whose texels fill the gap to the next.
vec4 from_samples(vec3 normal, float side) {
    vec3 along = normalize(cross(abs(normal.y) < 0.999 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0), normal));
    mat3 axes = mat3(along, cross(normal, along), normal);
    float texel_angle = 2.0 * TURN / (6.0 * side * side);
    vec4 sum = vec4(0.0);
    for (uint i = 0u; i < samples; i++) {
        float share = (float(i) + 0.5) / float(samples), turn = TURN * fract(float(i) * 0.618034);
        float cosine2 = (1.0 - share) / (1.0 + (alpha * alpha - 1.0) * share);
        float cosine = 2.0 * cosine2 - 1.0;
        if (cosine <= 0.0) break;
        vec3 direction = vec3(sqrt(max(1.0 - cosine * cosine, 0.0)) * vec2(cos(turn), sin(turn)), cosine);
        float angle = 4.0 / (float(samples) * distribution(cosine2));
        sum += vec4(textureLod(source, axes * direction, 0.5 * log2(angle / texel_angle) + 0.5).rgb, 1.0) * cosine;
    }
    return sum;
}

void main() {
    vec3 normal = normalize(on_face(face, 2.0 * uv - 1.0));
    float side = float(textureSize(source, 0).x);
    vec4 sum = samples == 0u ? from_every_texel(normal, side) : from_samples(normal, side);
    color = sum / sum.a;
}
