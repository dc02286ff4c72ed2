#version 450
// Covers the left half of a patch of four corners.

layout(quads) in;
layout(location = 0) in vec4 given[];
layout(location = 0) flat out vec4 paint;

void main() {
    vec2 at = gl_TessCoord.xy * vec2(0.5, 1.0);
    vec4 top = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, at.x);
    gl_Position = mix(top, mix(gl_in[2].gl_Position, gl_in[3].gl_Position, at.x), at.y);
    paint = given[0];
}
