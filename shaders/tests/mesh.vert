#version 450
// Places vertices as they are, with a colour from a storage buffer.

layout(binding = 0) readonly buffer Tint { vec4 tint; };
layout(location = 0) in vec2 position;
layout(location = 0) flat out vec4 paint;

void main() {
    gl_Position = vec4(position, 0.0, 1.0);
    paint = tint;
}
