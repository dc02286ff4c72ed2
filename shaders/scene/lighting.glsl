// glTF's metallic-roughness model under the sky gradient or an environment, the suns and the punctual lights.

#include "environment/directions.glsl"

const float PI = 3.14159265;

// Roughness rises in even steps over its mips.
layout(set = 1, binding = 9) uniform samplerCube environment;
layout(set = 1, binding = 10) uniform sampler2D panorama;
const float ROUGHEST_MIP = 5.0;

struct Surface {
    vec3 normal;
    vec3 to_eye;
    vec3 diffuse;
    vec3 f0;
    float f90;
    float roughness;
    float occlusion;
};

// What reaches the eye for each lux from a light that is `spread` radians in radius.
vec3 reflect_light(Surface surface, vec3 to_light, float spread) {
    vec3 halfway = unit(to_light + surface.to_eye);
    float n_l = max(dot(surface.normal, to_light), 0.0);
    float n_v = abs(dot(surface.normal, surface.to_eye));
    float n_h = clamp(dot(surface.normal, halfway), 0.0, 1.0);
    float alpha = surface.roughness * surface.roughness;
    float alpha2 = min(alpha * alpha + 0.25 * spread * spread, 1.0);

    // GGX, with a straight-line fit of the height-correlated Smith term, and Schlick's Fresnel.
    float lobe = (1.0 - n_h * n_h) + n_h * n_h * alpha2;
    float shadowing = 2.0 * mix(2.0 * n_l * n_v, n_l + n_v, alpha) + 1e-5;
    float grazing = 1.0 - clamp(dot(halfway, to_light), 0.0, 1.0);
    float grazing2 = grazing * grazing;
    vec3 fresnel = mix(surface.f0, vec3(surface.f90), grazing2 * grazing2 * grazing);
    return mix(surface.diffuse, vec3(alpha2 / (lobe * lobe * shadowing)), fresnel) * (n_l / PI);
}

// The gradient as a lobe of this roughness sees it. A sharp horizon gives polished metal its shape.
vec3 sky_light(vec3 direction, float roughness) {
    float height = dot(direction, frame.up.xyz);
    float blur = 0.15 + roughness;
    height *= inversesqrt(height * height + blur * blur);
    return mix(frame.horizon.rgb, height > 0.0 ? frame.sky.rgb : frame.ground.rgb, abs(height));
}

vec3 in_environment(vec3 direction) {
    vec2 turn = frame.environment.xy;
    return vec3(turn.x * direction.x - turn.y * direction.z, direction.y, turn.y * direction.x + turn.x * direction.z);
}

vec3 background_light(vec3 direction) {
    // From the pixel's angle, because the derivatives of UVs jump where the panorama's ends meet.
    float texels = length(dFdy(direction)) * float(textureSize(panorama, 0).y) / PI;
    return textureLod(panorama, panorama_uv(in_environment(direction)), log2(max(texels, 1.0))).rgb * frame.environment.z;
}

vec3 surrounding_light(vec3 direction, float roughness) {
    if (!ENVIRONMENT) return sky_light(direction, roughness * roughness);
    return textureLod(environment, in_environment(direction), roughness * ROUGHEST_MIP).rgb * frame.environment.z;
}

vec3 reflect_sky(Surface surface) {
    float grazing = 1.0 - min(abs(dot(surface.normal, surface.to_eye)), 1.0);
    float grazing2 = grazing * grazing;
    // Roughness blurs the bright rim away. Light that bounces between facets is kept, so rough metal is not dark.
    float gloss = 1.0 - surface.roughness;
    vec3 fresnel = mix(surface.f0, vec3(surface.f90), grazing2 * grazing2 * grazing * gloss * gloss);
    float alpha = surface.roughness * surface.roughness;
    vec3 mirrored = mix(reflect(-surface.to_eye, surface.normal), surface.normal, alpha);
    vec3 diffuse = surface.diffuse * surrounding_light(surface.normal, 1.0);
    return mix(diffuse, surrounding_light(mirrored, surface.roughness), fresnel) * surface.occlusion;
}

vec3 shade(Surface surface, vec3 position, float sunlit) {
    vec3 light = reflect_sky(surface);
    for (uint i = 0; i < SUNS; i++) {
        Sun sun = frame.suns[i];
        light += reflect_light(surface, sun.direction.xyz, sun.direction.w) * sun.intensity.rgb * (i == 0 ? sunlit : 1.0);
    }
    for (uint i = 0; i < LIGHTS; i++) {
        Light lamp = frame.lights[i];
        vec3 offset = lamp.position.xyz - position * lamp.position.w;
        float distance2 = max(dot(offset, offset), 1e-12);
        vec3 to_light = offset * inversesqrt(distance2);
        float reach = distance2 * lamp.intensity.w;
        float cone = clamp(dot(lamp.cone, vec4(to_light, 1.0)), 0.0, 1.0);
        float share = max(1.0 - reach * reach, 0.0) * cone * cone / distance2;
        light += reflect_light(surface, to_light, 0.0) * lamp.intensity.rgb * share;
    }
    return light;
}
