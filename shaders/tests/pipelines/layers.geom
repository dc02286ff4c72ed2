#version 450
// Draws each triangle into layer 0 as it is, and into layer 2 with its channels rotated.

layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 0) flat in vec4 given[];
layout(location = 0) flat out vec4 paint;

void main() {
    for (int corner = 0; corner < 3; corner++) {
        gl_Position = gl_in[corner].gl_Position;
        gl_Layer = 2 * gl_InvocationID;
        paint = gl_InvocationID == 0 ? given[corner] : given[corner].brga;
        EmitVertex();
    }
}
