// The light that arrives at a point, for surfaces and for the haze.
#include "common.glsl"
#include "lights.glsl"

layout(binding = 1) readonly buffer Lights { Light lights[]; };
layout(binding = 2) readonly buffer Clusters { uint clusters[]; };
layout(binding = 3) uniform sampler2DArrayShadow moon_shadows;
layout(binding = 4) uniform samplerCubeArrayShadow lamp_shadows;

// The shader that includes this says what becomes of light that comes from a direction.
vec3 response(vec3 to_light);

vec3 moonlight(vec3 position) {
    const vec3 COLOUR = vec3(0.3, 0.5, 0.95);
    for (int cascade = 0; cascade < CASCADES; cascade++) {
        vec3 at = (frame.cascades[cascade] * vec4(position, 1.0)).xyz;
        if (max(abs(at.x), abs(at.y)) < 0.98) {
            return COLOUR * textureGrad(moon_shadows, vec4(at.xy * 0.5 + 0.5, cascade, at.z), vec2(0.0), vec2(0.0));
        }
    }
    return COLOUR;
}

// The sum of `response` over the lights of a cluster. Those with no shadow map are dimmed by `openness`.
vec3 lamplight(vec2 uv, float ahead, vec3 position, float openness) {
    uvec3 cell = min(uvec3(vec3(uv, slice_of(ahead)) * vec3(CLUSTERS)), CLUSTERS - 1u);
    uint first = ((cell.z * CLUSTERS.y + cell.y) * CLUSTERS.x + cell.x) * WORDS_PER_CLUSTER;
    vec3 sum = vec3(0.0);
    for (uint word = 0u; word < WORDS_PER_CLUSTER; word++) {
        for (uint bits = clusters[first + word]; bits != 0u; bits &= bits - 1u) {
            uint nth = 32u * word + findLSB(bits);
            Light light = lights[nth];
            vec3 offset = light.position - position;
            float squared = max(dot(offset, offset), 1e-6);
            float window = max(1.0 - squared / (light.range * light.range), 0.0);
            vec3 to_light = offset * inversesqrt(squared);
            float strength = window * window / (squared + 0.5);
            strength *= mix(1.0, smoothstep(0.25, 0.75, to_light.y), light.shade);
            if (nth < SHADOWED_LAMPS) {
                // A gather needs no derivatives, which neither this loop nor a compute shader has.
                float depth = LAMP_NEAR / max(max(abs(offset.x), abs(offset.y)), max(abs(offset.z), LAMP_NEAR));
                strength *= dot(textureGather(lamp_shadows, vec4(-offset, nth), depth), vec4(0.25));
            } else {
                strength *= openness;
            }
            sum += light.colour * strength * response(to_light);
        }
    }
    return sum;
}
