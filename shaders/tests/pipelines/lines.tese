#version 450
// Lines across a patch, in a colour from a uniform buffer.

layout(isolines) in;
layout(binding = 0) uniform Ink { vec4 ink; };
layout(location = 0) in vec4 given[];
layout(location = 0) flat out vec4 paint;

void main() {
    gl_Position = mix(gl_in[0].gl_Position, gl_in[3].gl_Position, gl_TessCoord.xyxx);
    paint = ink * given[0];
}
