#version 450
// Hands on the push constants, which lavapipe would pay for in each fragment.

layout(push_constant) uniform Constants {
    vec4 gain;
    vec4 below_gain;
    // The part of each image that is drawn over, from 0 to 1.
    vec2 span;
    vec2 below_span;
    vec2 below_last_centre;
} constants;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec2 below_uv;
layout(location = 2) flat out vec2 below_last_centre;
layout(location = 3) flat out vec3 gain;
layout(location = 4) flat out vec3 below_gain;

void main() {
    vec2 corner = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
    uv = corner * constants.span;
    below_uv = corner * constants.below_span;
    below_last_centre = constants.below_last_centre;
    gain = constants.gain.rgb;
    below_gain = constants.below_gain.rgb;
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
}
