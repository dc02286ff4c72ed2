#version 460
// Adds what wet and glassy surfaces reflect of the screen, and then the haze in front of everything.
#include "common.glsl"

layout(binding = 1) uniform sampler2D depths;
layout(binding = 2) uniform sampler2D normals;
layout(binding = 3) uniform sampler2D lit;
layout(binding = 4) uniform sampler3D haze;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 scene;

const int STEPS = 40;

vec3 haze_at(vec2 at, float ahead) {
    return textureLod(haze, vec3(at, slice_of(ahead) + 0.5 / float(textureSize(haze, 0).z)), 0.0).rgb;
}

float depth_at(vec2 at) {
    return textureLod(depths, at, 0.0).x;
}

vec3 trace(vec3 position, vec3 direction, float offset) {
    vec3 start = to_view(position), heading = mat3(frame.view) * direction;
    if (heading.z < 0.01) return night(direction);
    // Depth is linear on the screen. The ray runs to its vanishing point, or to the edge if that comes first.
    vec3 from = vec3(uv_of(start), NEAR / start.z), span = vec3(uv_of(heading), 0.0) - from;
    vec2 room = abs(step(0.0, span.xy) - from.xy) / max(abs(span.xy), 1e-6);
    vec3 stride = span * min(1.0, min(room.x, room.y)) / STEPS;
    vec3 before = from;
    for (int nth = 0; nth < STEPS; nth++) {
        vec3 at = from + stride * (float(nth) + offset);
        float depth = depth_at(at.xy);
        // The ray has hit if it is behind what is seen now, and was not already far behind it.
        if (depth > at.z * 1.002 && ahead_of(before.z) < ahead_of(depth) * 1.03 + 0.3) {
            for (int halving = 0; halving < 4; halving++) {
                vec3 middle = 0.5 * (before + at);
                if (depth_at(middle.xy) > middle.z) at = middle;
                else before = middle;
            }
            vec3 air = max(haze_at(at.xy, ahead_of(at.z)) - haze_at(at.xy, start.z), 0.0);
            return mix(night(direction), textureLod(lit, at.xy, 0.0).rgb + air, smoothstep(0.0, 0.06, at.y));
        }
        before = at;
    }
    vec3 sky = depth_at(before.xy) == 0.0 ? textureLod(lit, before.xy, 0.0).rgb : night(direction);
    return sky + 0.6 * haze_at(before.xy, FAR);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord);
    float depth = texelFetch(depths, pixel, 0).x, ahead = ahead_of(depth);
    vec3 colour = texelFetch(lit, pixel, 0).rgb;
    vec4 surface = texelFetch(normals, pixel, 0);
    if (depth > 0.0 && surface.w < 0.41 && ahead < 100.0) {
        vec3 position = position_at(uv, ahead), view = normalize(position - eye()), luck = dice(gl_FragCoord.xy);
        // Tilting the normal at random draws rough reflections out into streaks.
        vec3 normal = normalize(surface.xyz + vec3(luck.x - 0.5, 0.0, luck.y - 0.5) * surface.w * surface.w * 1.2);
        float fresnel = 0.05 + 0.95 * pow(clamp(1.0 + dot(view, normal), 1e-4, 1.0), 3.5);
        vec3 reflected = trace(position + surface.xyz * 0.02, reflect(view, normal), luck.z);
        // One ray that finds a tube would be a spark, the more so on a rough surface.
        reflected /= 1.0 + surface.w * max(reflected.r, max(reflected.g, reflected.b));
        colour += reflected * fresnel * (1.0 - 1.7 * surface.w);
    }
    scene = vec4(colour + haze_at(uv, ahead), 1.0);
}
