#version 450
// Passes a patch of four corners on, to be cut in two each way.

layout(vertices = 4) out;
layout(location = 0) flat in vec4 given[];
layout(location = 0) out vec4 paint[];

void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    paint[gl_InvocationID] = given[gl_InvocationID];
    gl_TessLevelOuter[gl_InvocationID] = 2.0;
    if (gl_InvocationID < 2) {
        gl_TessLevelInner[gl_InvocationID] = 2.0;
    }
}
