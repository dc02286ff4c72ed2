#version 450

#include "bloom/output.glsl"

layout(constant_id = 7) const bool HAS_SCENE = true;
layout(constant_id = 8) const bool CLAMPS = false;
layout(constant_id = 9) const bool HALO_ADDS_ALPHA = true;
layout(constant_id = 10) const bool SCENE_IS_BLENDED = false;
layout(constant_id = 11) const int HALOS = 0;

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D halo_0;
layout(binding = 2) uniform sampler2D halo_1;
layout(binding = 3) uniform sampler2D halo_2;
layout(binding = 4) uniform sampler2D halo_3;
layout(push_constant) uniform Constants {
    vec4 gain;
    vec3 display;
    ivec2 to_scene;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec3 halo = vec3(0.0);
    if (HALOS > 0) halo += textureLod(halo_0, uv, 0.0).rgb;
    if (HALOS > 1) halo += textureLod(halo_1, uv, 0.0).rgb;
    if (HALOS > 2) halo += textureLod(halo_2, uv, 0.0).rgb;
    if (HALOS > 3) halo += textureLod(halo_3, uv, 0.0).rgb;
    halo *= gain.rgb;

    vec4 base = vec4(0.0);
    if (HAS_SCENE) base = texelFetch(scene, ivec2(gl_FragCoord.xy) + to_scene, 0);
    // A blend that overflows a half float leaves NaN on SwiftShader. Without its mantissa, that is infinity.
    if (SCENE_IS_BLENDED) base = mix(base, uintBitsToFloat(floatBitsToUint(base) & 0xff800000u), is_nan(base));
    if (CLAMPS) {
        base.rgb = valid_light(base.rgb, 1.0);
        halo = min(halo, 1.0 - base.rgb);
    }
    color = finished(base, halo, HALO_ADDS_ALPHA, display);
}
