#version 460
// Lights the G-buffer, and draws the sky where it is empty.
#include "lighting.glsl"

layout(binding = 5) uniform sampler2D depths;
layout(binding = 6) uniform sampler2D normals;
layout(binding = 7) uniform sampler2D albedos;
layout(binding = 8) uniform sampler2D glows;
layout(binding = 9) uniform sampler2D occlusion;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 lit;

vec3 albedo, normal, to_eye;
float roughness;

// Lambert and GGX, with Hammon's approximation of the masking.
vec3 response(vec3 to_light) {
    vec3 halfway = (to_light + to_eye) / max(length(to_light + to_eye), 1e-4);
    float nl = max(dot(normal, to_light), 0.0), nv = max(dot(normal, to_eye), 0.01), nh = dot(normal, halfway);
    float alpha = roughness * roughness, spread = nh * nh * (alpha * alpha - 1.0) + 1.0;
    float grazing = 1.0 - dot(to_eye, halfway), squared = grazing * grazing;
    float fresnel = 0.04 + 0.96 * squared * squared * grazing;
    float gloss = alpha * alpha / (spread * spread) * fresnel * 0.5 / mix(2.0 * nl * nv, nl + nv, alpha);
    return (albedo + min(gloss, 6.0)) * nl / PI;
}

vec3 sky(vec3 direction) {
    float from_moon = distance(direction, frame.moon);
    float cloud = smoothstep(0.4, 0.8, clouds(direction.xz / (abs(direction.y) + 0.15) * vec2(2.2, 3.5) + frame.time * 0.01));
    vec3 disc = vec3(0.8, 1.0, 1.3) * (1.25 - 0.9 * smoothstep(0.3, 0.7, clouds(direction.xy * 32.0 + 5.0))) * (1.0 - smoothstep(0.043, 0.045, from_moon));
    vec3 halo = vec3(0.07, 0.17, 0.36) * exp(-13.0 * from_moon);
    return (night(direction) + halo * (0.8 + 1.6 * cloud) + cloud * vec3(0.02, 0.018, 0.04) + disc * (1.0 - 0.6 * cloud));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord);
    float depth = texelFetch(depths, pixel, 0).x, ahead = ahead_of(depth);
    vec3 position = position_at(uv, ahead);
    to_eye = normalize(eye() - position);
    if (depth == 0.0) {
        lit = vec4(sky(-to_eye), 1.0);
        return;
    }
    vec4 surface = texelFetch(normals, pixel, 0);
    // The lights are points that stand for wide signs, so their highlights must not be sharp.
    albedo = texelFetch(albedos, pixel, 0).rgb, normal = normalize(surface.xyz), roughness = max(surface.w, 0.27);
    float openness = textureLod(occlusion, uv, 0.0).x;

    // Shadows are looked up a little off the surface, and a little elsewhere in each frame, which softens them.
    vec3 nearby = position + normal * (0.04 + 0.002 * ahead) + (dice(gl_FragCoord.xy) - 0.5) * 0.04;
    vec3 light = albedo * openness * mix(vec3(0.03, 0.015, 0.04), vec3(0.02, 0.05, 0.11), normal.y * 0.5 + 0.5);
    light += lamplight(uv, ahead, nearby, openness);
    roughness = max(roughness, 0.75);
    light += moonlight(nearby) * response(frame.moon);
    lit = vec4(light * clearness(distance(position, eye())) + texelFetch(glows, pixel, 0).rgb, 1.0);
}
