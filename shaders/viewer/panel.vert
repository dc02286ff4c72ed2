#version 450
// egui's triangles. Each clip rectangle is a viewport of its own.

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 atlas_position;
layout(location = 2) in vec4 vertex_color;

layout(push_constant) uniform Constants {
    vec2 scale;
    vec2 offset;
};

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
    uv = atlas_position;
    tint = vertex_color;
    gl_Position = vec4(position * scale + offset, 0.0, 1.0);
}
