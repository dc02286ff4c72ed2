#version 450
#extension GL_EXT_multiview : require
// Like quad.vert, but each view sees the rectangle a quarter of the width further to the right.

layout(push_constant) uniform Constants {
    vec4 rect;
    vec4 tint;
    float depth;
};
layout(location = 0) flat out vec4 paint;

void main() {
    vec2 corner = mix(rect.xy, rect.zw, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1));
    gl_Position = vec4((corner + vec2(0.25 * gl_ViewIndex, 0.0)) * 2.0 - 1.0, depth, 1.0);
    paint = tint;
}
