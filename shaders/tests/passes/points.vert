#version 450
// A red point in a row of eight pixels. Each instance is one column further to the right.

layout(location = 0) in float column;
layout(location = 0) flat out vec4 paint;

void main() {
    gl_Position = vec4((column + gl_InstanceIndex + 0.5) / 4.0 - 1.0, 0.0, 0.0, 1.0);
    gl_PointSize = 1.0;
    paint = vec4(1.0, 0.0, 0.0, 1.0);
}
