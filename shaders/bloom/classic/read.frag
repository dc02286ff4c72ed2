#version 450
// A bare texture read, of `rect` in texture coordinates.

#include "bloom/image.glsl"

#include "frame/nan.glsl"

// For the scene's copy, so that a NaN after blending can only be an overflow.
layout(constant_id = 0) const bool DROPS_NAN = false;

layout(binding = 0) uniform Image source;
layout(push_constant) uniform Constants {
    vec4 rect;
    float mip;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(source, POINT(rect.xy + uv * rect.zw), mip);
    if (DROPS_NAN) color = mix(color, vec4(0.0), is_nan(color));
}
