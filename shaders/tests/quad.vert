#version 450
// A strip of four vertices: a coloured rectangle at one depth.

layout(push_constant) uniform Constants {
    vec4 rect; // Left, top, right and bottom, from 0 to 1.
    vec4 tint;
    float depth;
};
layout(location = 0) flat out vec4 paint;

void main() {
    vec2 corner = mix(rect.xy, rect.zw, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1));
    gl_Position = vec4(corner * 2.0 - 1.0, depth, 1.0);
    paint = tint;
}
