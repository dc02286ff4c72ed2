#version 450
// A strip of four vertices over the viewport, whose depth rises from 0.25 on the left to 0.75 on the right.

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(corner * 2.0 - 1.0, 0.25 + 0.5 * corner.x, 1.0);
}
