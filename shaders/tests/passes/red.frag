#version 450
// As much red as a specialization constant says.

layout(constant_id = 0) const uint level = 255u;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(float(level) / 255.0, 0.0, 0.0, 1.0);
}
