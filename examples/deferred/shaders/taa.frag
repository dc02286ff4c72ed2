#version 460
// Blends the scene and the glow with where they were in the last frame.
#include "common.glsl"

layout(binding = 1) uniform sampler2D depths;
layout(binding = 2) uniform sampler2D scene;
layout(binding = 3) uniform sampler2D scene_before;
layout(binding = 4) uniform sampler2D glow;
layout(binding = 5) uniform sampler2D glow_before;

layout(location = 0) in vec2 uv;
// Alpha counts the frames that went into a pixel. A blank history has none, so it needs no special case.
layout(location = 0) out vec4 steady_scene;
layout(location = 1) out vec4 steady_glow;

const float MOST_FRAMES = 20.0;

vec4 neighbour(sampler2D image, int nth) {
    return texelFetch(image, clamp(ivec2(gl_FragCoord) + ivec2(nth % 3, nth / 3) - 1, ivec2(0), ivec2(frame.size) - 1), 0);
}

// Catmull-Rom in five bilinear taps. One tap alone would blur the picture a little more in each frame.
vec3 sharply(sampler2D image, vec2 at) {
    vec2 centre = floor(at * frame.size - 0.5) + 0.5, f = at * frame.size - centre;
    vec2 w0 = f * (f * (1.0 - 0.5 * f) - 0.5), w3 = f * f * (0.5 * f - 0.5), w12 = 1.0 - w0 - w3;
    vec2 p0 = (centre - 1.0) / frame.size, p3 = (centre + 2.0) / frame.size;
    vec2 p12 = (centre + f * (0.5 + f * (2.0 - 1.5 * f)) / w12) / frame.size;
    vec4 sum = vec4(textureLod(image, p12, 0.0).rgb, 1.0) * w12.x * w12.y;
    sum += vec4(textureLod(image, vec2(p0.x, p12.y), 0.0).rgb, 1.0) * w0.x * w12.y;
    sum += vec4(textureLod(image, vec2(p3.x, p12.y), 0.0).rgb, 1.0) * w3.x * w12.y;
    sum += vec4(textureLod(image, vec2(p12.x, p0.y), 0.0).rgb, 1.0) * w12.x * w0.y;
    sum += vec4(textureLod(image, vec2(p12.x, p3.y), 0.0).rgb, 1.0) * w12.x * w3.y;
    return sum.rgb / sum.a;
}

// Holds the past to the range of the present around this pixel, so that what has gone leaves no ghost.
vec3 clamped(vec3 past, sampler2D present) {
    vec3 low = vec3(1e30), high = vec3(0.0);
    for (int nth = 0; nth < 9; nth++) {
        vec3 colour = neighbour(present, nth).rgb;
        low = min(low, colour), high = max(high, colour);
    }
    return clamp(past, low, high);
}

float weight_of(vec3 colour) {
    return 1.0 / (1.0 + max(colour.r, max(colour.g, colour.b)));
}

void main() {
    // Only the camera moves, so depth gives the motion. The nearest neighbour's keeps edges with their objects.
    float depth = 0.0;
    for (int nth = 0; nth < 9; nth++) depth = max(depth, neighbour(depths, nth).x);
    vec3 then = (frame.reprojection * vec4(vec3(uv * 2.0 - 1.0, 1.0) * ahead_of(depth), 1.0)).xyz;
    vec2 at = uv_of(vec3(then.xy, max(then.z, NEAR)));
    float frames = at == clamp(at, 0.0, 1.0) ? min(textureLod(scene_before, at, 0.0).a, MOST_FRAMES) : 0.0;

    // Bright samples count for less, or a tube's edge would stay jagged after tone mapping.
    vec3 now = neighbour(scene, 4).rgb, past = clamped(sharply(scene_before, at), scene);
    steady_scene = vec4(mix(past, now, weight_of(now) / (weight_of(now) + frames * weight_of(past))), frames + 1.0);
    past = clamped(textureLod(glow_before, at, 0.0).rgb, glow);
    steady_glow = vec4(mix(past, neighbour(glow, 4).rgb, 1.0 / (frames + 1.0)), 0.0);
}
